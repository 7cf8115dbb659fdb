#include "core/search/set/needle_set.h"

#include <algorithm>
#include <array>

namespace rk::search {
namespace {

constexpr size_t kLargeBlockBytes = size_t{1} << 20;

constexpr size_t kBytesPerLookUp = 6;

constexpr uint8_t kMaxGateCommonness = 2;
constexpr double kMinGatedCost = 0.5;  // Cycles a byte.

}  // namespace

// A block is at least as long as a needle, so reading on past its end at most doubles the work.
NeedleSet::NeedleSet(std::span<const std::string_view> needles, std::span<const std::string_view> spellings,
                     Encoding encoding, Interrupt& interrupt)
    : needles_(needles, spellings, interrupt),
      encoding_(encoding),
      block_bytes_(
          std::max({kMinBlockBytes, needles_.longest(), std::min(8 * needles_.longest(), kLargeBlockBytes)})),
      credit_(needles_.total_bytes() * kWorkPerNeedleByte) {
  const AnchorChooser chooser(needles_, interrupt);
  const ByteStatistics statistics(needles_);
  Plan plans;
  // Crowding shows only once the anchors are chosen. Then the separator is given up, and next the RunFilter.
  RunOptions runs{.are_allowed = true, .separator = RunFilter::shared_separator(needles_, interrupt)};
  do {
    plans = plan_groups(needles_, statistics, runs, interrupt);
    groups_.clear();
    groups_.reserve(plans.size());
    for (const GroupPlan& plan : plans) groups_.emplace_back(needles_, plan, chooser, statistics, interrupt);
    runs = {.are_allowed = runs.separator != RunFilter::kNoSeparator, .separator = RunFilter::kNoSeparator};
  } while (std::ranges::any_of(groups_, &Group::is_crowded));
  if (plans.size() > 1) add_gate(plans, interrupt);
  // The filter for a few needles costs little more than that for one.
  if (needles_.distinct() > NibbleFilter::kBuckets) shared_part_ = SharedPart::of(needles_, interrupt);
  if (needles_.distinct() == 1) in_all_needles_ = groups_[0].byte_filter();
  if (shared_part_ == nullptr) return;
  in_all_needles_ = shared_part_->filter();
  const size_t starts = shared_part_->most_offset() - shared_part_->least_offset() + 1;
  size_t look_ups = 0;
  for (const Group& group : groups_) look_ups += starts + group.extra_look_ups();
  places_per_kilobyte_ = 1024 * groups_.size() / (kBytesPerLookUp * look_ups);
}

// If that is too costly, it leaves no hits.
NeedleSet::Outcome NeedleSet::filter_by_part(std::string_view text, size_t from, size_t to, Hits* hits,
                                             Interrupt& interrupt) const {
  Hits places;
  const size_t most_places = (to - from) * places_per_kilobyte_ / 1024;
  if (!shared_part_->find(text.substr(from, to - from + needles_.longest()), most_places, places, interrupt))
    return Outcome::kTooCostly;
  size_t budget = (to - from) * kWorkPerTextByte;
  size_t done = from;
  for (const Hit place : places) {
    const size_t after = from + place.start + 1;
    const size_t first = std::max(done, after - std::min(after, shared_part_->most_offset() + 1));
    done = std::clamp(after - std::min(after, shared_part_->least_offset()), done, to);
    if (first >= done) continue;
    Verifier verifier(needles_, text, first, done, hits, budget, interrupt);
    if (std::ranges::any_of(groups_,
                            [&](const Group& group) { return group.look_up(verifier, first, done); })) {
      if (!verifier.is_over_budget()) return Outcome::kFound;
      if (hits != nullptr) hits->clear();
      return Outcome::kTooCostly;
    }
    budget -= verifier.work();
  }
  return Outcome::kScanned;
}

void NeedleSet::add_gate(const Plan& plans, Interrupt& interrupt) {
  const auto commonness = [](uint8_t byte) { return kCommonness[byte]; };
  std::array<const char*, 256> rare_bytes{};
  double saved_cost = 0;
  for (const GroupPlan& plan : plans) {
    if (plan.beyond > kMaxAnchorBytes) break;
    auto with_group = rare_bytes;
    bool all_have_one = true;
    for (uint32_t index = 0; all_have_one && index < needles_.size(); ++index) {
      if (const std::string_view needle = needles_[index]; plan.holds(needle.size())) {
        const char& rarest = *std::ranges::min_element(needle, {}, commonness);
        with_group[uint8_t(rarest)] = &rarest;
        all_have_one = commonness(rarest) <= kMaxGateCommonness;
      }
      interrupt.advance();
    }
    if (!all_have_one) break;
    rare_bytes = with_group;
    saved_cost += plan.filter_cost;
    ++gated_groups_;
  }
  if (saved_cost < kMinGatedCost) return;
  Buffer<std::string_view, 256> bytes;
  for (const char* byte : rare_bytes) {
    if (byte != nullptr) bytes.push_back({byte, 1});
  }
  gate_ =
      std::make_unique<NeedleSet>(bytes.span(), std::span<const std::string_view>(), encoding_, interrupt);
}

[[gnu::always_inline]] inline NeedleSet::Outcome NeedleSet::filter_block(std::string_view text, size_t from,
                                                                         size_t to, Hits* hits,
                                                                         Interrupt& interrupt) const {
  if (shared_part_ != nullptr) {
    if (const Outcome outcome = filter_by_part(text, from, to, hits, interrupt);
        outcome != Outcome::kTooCostly)
      return outcome;
  }
  const size_t allowance = (to - from) * kWorkPerTextByte;
  const size_t credit = std::max<ptrdiff_t>(0, credit_.load(std::memory_order_relaxed));
  Verifier verifier(needles_, text, from, to, hits, allowance + credit, interrupt);
  Outcome outcome = Outcome::kScanned;
  const bool skips =
      gate_ != nullptr && !gate_->occurs_in(text.substr(from, to - from + kMaxAnchorBytes), interrupt);
  for (const Group& group : std::span(groups_).subspan(skips ? gated_groups_ : 0)) {
    if (group.scan(verifier, from, to, interrupt)) {
      outcome = verifier.is_over_budget() ? Outcome::kTooCostly : Outcome::kFound;
      break;
    }
  }
  if (verifier.work() > allowance && credit > 0) [[unlikely]] {
    credit_.fetch_sub(verifier.work() - allowance, std::memory_order_relaxed);
  }
  return outcome;
}

bool NeedleSet::occurs_in_blocks(std::string_view text, Interrupt& interrupt) const {
  check_text_size(text.size());
  for (size_t from = 0; from < text.size(); from += block_bytes_) {
    const size_t to = std::min(text.size(), from + block_bytes_);
    const Outcome outcome = filter_block(text, from, to, nullptr, interrupt);
    if (outcome == Outcome::kFound) return true;
    if (outcome == Outcome::kTooCostly && automaton_finds_any(text, from, to, interrupt)) return true;
  }
  return false;
}

[[gnu::noinline]] bool NeedleSet::automaton_finds_any(std::string_view text, size_t from, size_t to,
                                                      Interrupt& interrupt) const {
  Hits hits;
  automaton(interrupt).find_longest(text, from, to, hits, interrupt);
  return !hits.empty();
}

void NeedleSet::fill_block(std::string_view text, Block& block, Interrupt& interrupt) const {
  check_text_size(text.size());
  const size_t from = block.end;
  block.end = std::min(text.size(), from + block_bytes_);
  block.hits.clear();
  if (filter_block(text, from, block.end, &block.hits, interrupt) == Outcome::kTooCostly) {
    block.automaton = &automaton(interrupt);
    block.automaton->find_longest(text, from, block.end, block.hits, interrupt);
  }
}

const Automaton& NeedleSet::automaton(Interrupt& interrupt) const {
  if (!has_automaton()) {
    const std::lock_guard lock(automaton_mutex_);
    if (owned_automaton_ == nullptr) owned_automaton_ = std::make_unique<Automaton>(needles_, interrupt);
    automaton_.store(owned_automaton_.get(), std::memory_order_release);
  }
  return *automaton_.load(std::memory_order_acquire);
}

size_t NeedleSet::memory() const {
  size_t bytes = sizeof *this + needles_.memory() + groups_.capacity() * sizeof(Group);
  for (const Group& group : groups_) bytes += group.memory();
  if (shared_part_ != nullptr) bytes += shared_part_->memory();
  if (gate_ != nullptr) bytes += gate_->memory();
  return bytes + (has_automaton() ? owned_automaton_->memory() : 0);
}

}  // namespace rk::search
