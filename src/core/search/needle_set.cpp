#include "core/search/needle_set.h"

#include <algorithm>
#include <string>

#include "core/search/plan.h"
#include "core/search/sorting.h"

namespace rk::search {
namespace {

// Small enough that all groups find the block in the cache, and that a first hit ends the search soon.
constexpr size_t kMinBlockBytes = 8192;

// What the automaton costs, in the verifier's units.
constexpr size_t kWorkPerTextByte = 32;
constexpr size_t kWorkPerNeedleByte = 64;

[[noreturn]] void refuse_text(size_t size) {
  throw LimitExceeded("haystack of " + std::to_string(size) + " bytes exceeds the limit of " +
                      std::to_string(kMaxBytes) + " bytes");
}

}  // namespace

// A block is at least as long as a needle, so reading on past its end at most doubles the work.
NeedleSet::NeedleSet(std::span<const std::string_view> needles, std::span<const std::string_view> spellings,
                     Encoding encoding, Interrupt& interrupt)
    : needles_(needles, spellings, interrupt),
      encoding_(encoding),
      block_bytes_(std::max(kMinBlockBytes, needles_.longest())),
      credit_(needles_.total_bytes() * kWorkPerNeedleByte) {
  const AnchorChooser chooser(needles_, interrupt);
  const Plan plans = plan_groups(needles_, interrupt);
  groups_.reserve(plans.size());
  Buffer<Anchor, 32> anchors;
  for (const GroupPlan& plan : plans) {
    const size_t length = plan.anchor_length;
    uint32_t max_offset = 0;
    anchors.clear();
    for (uint32_t index = 0; index < needles_.size(); ++index) {
      interrupt.advance();
      if (const std::string_view needle = needles_[index];
          needle.size() >= plan.shortest && needle.size() < plan.beyond) {
        anchors.push_back({index, chooser.choose(needle, length, interrupt)});
        max_offset = std::max(max_offset, anchors.back().offset);
      }
    }
    AnchorTable table(needles_, anchors.span(), length, interrupt);
    if (plan.stride == 0) {
      groups_.push_back({std::move(table), NibbleFilter(needles_, anchors.span(), length), max_offset});
    } else {
      groups_.push_back({std::move(table),
                         WindowFilter(needles_, anchors.span(), length, plan.stride, interrupt), max_offset});
    }
  }
}

[[gnu::always_inline]] inline NeedleSet::Outcome NeedleSet::filter_block(std::string_view text, size_t from,
                                                                         size_t to, Hits* hits,
                                                                         Interrupt& interrupt) const {
  const size_t allowance = (to - from) * kWorkPerTextByte;
  const size_t credit = std::max<ptrdiff_t>(0, credit_.load(std::memory_order_relaxed));
  Verifier verifier(needles_, text, from, to, hits, allowance + credit, interrupt);
  const auto stops_in = [&](const Group& group) {
    if (text.size() < group.table.anchor_length()) return false;
    const size_t end = std::min(to + group.max_anchor_offset, text.size() - group.table.anchor_length() + 1);
    for (size_t first = from; first < end; first += Interrupt::kUnitsPerPoll) {
      const size_t last = std::min(end, first + Interrupt::kUnitsPerPoll);
      const auto scan = [&](const auto& filter) { return filter.scan(group.table, verifier, first, last); };
      if (std::visit(scan, group.filter)) return true;
      interrupt.advance(last - first);
    }
    return false;
  };
  Outcome outcome = Outcome::kScanned;
  for (const Group& group : groups_) {
    if (stops_in(group)) {
      outcome = verifier.is_over_budget() ? Outcome::kTooCostly : Outcome::kFound;
      break;
    }
  }
  if (verifier.work() > allowance && credit > 0) [[unlikely]] {
    credit_.fetch_sub(verifier.work() - allowance, std::memory_order_relaxed);
  }
  return outcome;
}

bool NeedleSet::occurs_in(std::string_view text, Interrupt& interrupt) const {
  if (text.size() > kMaxBytes) refuse_text(text.size());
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

bool NeedleSet::next_block(std::string_view text, Block& block, Interrupt& interrupt) const {
  if (text.size() > kMaxBytes) refuse_text(text.size());
  const size_t from = block.end;
  if (from >= text.size()) return false;
  block.end = std::min(text.size(), from + block_bytes_);
  block.hits.clear();
  block.automaton = nullptr;
  if (filter_block(text, from, block.end, &block.hits, interrupt) == Outcome::kTooCostly) {
    block.automaton = &automaton(interrupt);
    block.automaton->find_longest(text, from, block.end, block.hits, interrupt);
  } else {
    sort_by(block.hits.begin(), block.hits.end(), interrupt, [](Hit hit) { return hit.start; });
  }
  return true;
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
  for (const Group& group : groups_) {
    bytes +=
        group.table.memory() + std::visit([](const auto& filter) { return filter.memory(); }, group.filter);
  }
  return bytes + (has_automaton() ? owned_automaton_->memory() : 0);
}

}  // namespace rk::search
