#include "core/log/overlaps/comparison.h"

#include <bit>
#include <utility>

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

// An envelope can change some texts, so one difference is allowed for this many pairs.
constexpr size_t kPairsPerDifference = 16;
// A run of this many statements is seldom written twice in a row within a second.
constexpr size_t kTellingRun = 8;

TimeSpan widened(const TimeSpan& span) {
  constexpr int64_t kSlack = EntryKey::kSecond + EntryKey::kClockLag;
  return {span.first - kSlack, span.last + kSlack};
}

}  // namespace

// Of the keys and of the earlier log, in the finest unit that both have.
struct Comparison::Spans {
  Spans(const TimeSpan& of_keys, const TimeSpan& of_log, bool has_fractions)
      : unit(has_fractions ? 1 : EntryKey::kSecond),
        ours{of_keys.first / unit, of_keys.last / unit},
        theirs{of_log.first / unit, of_log.last / unit} {}

  bool should_be_theirs(int64_t time) const { return lies_within(time, theirs, ours); }
  bool should_be_ours(int64_t time) const { return lies_within(time, ours, theirs); }
  bool share_one_second() const {
    return unit != 1 && std::max(ours.first, theirs.first) >= std::min(ours.last, theirs.last);
  }

  // A log that starts later than the other may start in the middle of an instant, and likewise end.
  bool lies_within(int64_t time, const TimeSpan& span, const TimeSpan& other) const {
    if (unit != 1) time /= EntryKey::kSecond;
    return span.holds(time) && !(time == span.first && other.first < time) &&
           !(time == span.last && other.last > time);
  }

  int64_t unit;
  TimeSpan ours;
  TimeSpan theirs;
};

bool Comparison::is_covered(int64_t time) {
  TimeSpan gap{INT64_MIN, INT64_MAX};
  for (const Ledger::Log& log : ledger_.earlier_logs()) {
    const TimeSpan span = widened(log.span);
    if (span.holds(time)) return true;
    if (span.last < time) gap.first = std::max(gap.first, span.last + 1);
    if (span.first > time) gap.last = std::min(gap.last, span.first - 1);
  }
  uncovered_ = gap;
  return false;
}

void Comparison::end_log() {
  uncovered_ = {};
  taken_.clear();
  of_same_server_.clear();
}

uint32_t& Comparison::bucket_of(const EntryKey& key, int64_t second) {
  return buckets_[mixed(key.content(), second) >> 32 & (buckets_.size() - 1)];
}

// Those that have no partner yet, each bucket's in their order.
void Comparison::index_keys() {
  buckets_.assign(std::bit_ceil(2 * keys_.size()), kNone);
  next_.resize(keys_.size());
  for (size_t index = keys_.size(); index-- > 0;) {
    if (serials_[index] == 0)
      next_[index] = std::exchange(bucket_of(keys_[index], keys_[index].second()), index);
  }
}

uint32_t Comparison::take_same(const EntryKey& theirs) {
  const bool may_lag = !theirs.has_whole_seconds && theirs.time % EntryKey::kSecond < EntryKey::kClockLag;
  const int64_t last = theirs.second() + theirs.has_whole_seconds;
  for (int64_t second = theirs.second() - may_lag; second <= last; ++second) {
    for (uint32_t* link = &bucket_of(theirs, second); *link != kNone; link = &next_[*link]) {
      if (serials_[*link] == 0 && keys_[*link].is_same_as(theirs)) return std::exchange(*link, next_[*link]);
    }
  }
  return kNone;
}

// A download can end within a statement.
uint32_t Comparison::find_cut(const EntryKey& theirs, uint64_t serial, const Ledger::Log& log) const {
  if (ends_log_ && serials_.back() == 0 && keys_.back().is_start_of(theirs, ends_within_line_))
    return keys_.size() - 1;
  for (uint32_t index = 0; serial + 1 == log.end && index < keys_.size(); ++index) {
    if (serials_[index] == 0 && theirs.is_start_of(keys_[index], log.ends_within_line)) return index;
  }
  return kNone;
}

// The pairs are also set in serials_.
Comparison::Evidence Comparison::gather(const Ledger::Log& log, const Spans& spans, Interrupt& interrupt) {
  Evidence evidence;
  std::vector<std::pair<uint64_t, EntryKey>> may_be_cut;
  for (const Ledger::Page& page : log.pages) {
    if (!page.span.meets(near_)) continue;
    interrupt.advance(page.size);
    uint64_t serial = page.start - 1;
    for (const EntryKey& theirs : ledger_.keys_of(page)) {
      if (is_taken(++serial) || !near_.holds(theirs.time)) continue;
      if (const uint32_t index = take_same(theirs); index != kNone) {
        serials_[index] = serial;
        evidence.pairs.push_back({index, serial});
        evidence.has_durations |= theirs.is_timed;
        continue;
      }
      evidence.theirs_alone += spans.should_be_ours(theirs.time);
      if (may_be_cut.size() < keys_.size() && find_cut(theirs, serial, log) != kNone)
        may_be_cut.emplace_back(serial, theirs);
    }
  }
  // Only now is it known which keys have no whole partner.
  evidence.whole_pairs = evidence.pairs.size();
  for (const auto& [serial, theirs] : may_be_cut) {
    const uint32_t index = find_cut(theirs, serial, log);
    if (index == kNone) continue;
    serials_[index] = serial;
    evidence.pairs.push_back({index, serial});
    evidence.theirs_alone -= spans.should_be_ours(theirs.time);
  }
  return evidence;
}

// Whether the pairs are one run, before and after which at most one side has entries.
bool Comparison::is_seam(const Evidence& evidence, const Ledger::Log& log) const {
  Pair expected = evidence.pairs.front();
  if (expected.index != 0 && expected.serial != log.start) return false;
  for (const Pair& pair : evidence.pairs) {
    if (pair.index != expected.index++ || pair.serial != expected.serial++) return false;
  }
  return expected.index == keys_.size() || expected.serial == log.end;
}

size_t Comparison::telling_run(const Ledger::Log& log) const {
  return std::min<size_t>({kTellingRun, keys_.size(), log.end - log.start});
}

// The longest run with which one side ends and the other starts, if it is unlikely to be chance.
std::vector<Comparison::Pair> Comparison::run_at_border(const Ledger::Log& log) {
  const size_t most = std::min<size_t>(keys_.size(), log.end - log.start);
  const std::vector<EntryKey> head = ledger_.keys_from(log.start, most);
  const std::vector<EntryKey> tail = ledger_.keys_from(log.end - most, most);
  const auto are_same = [](std::span<const EntryKey> one, std::span<const EntryKey> other) {
    return std::ranges::equal(one, other, &EntryKey::is_same_as);
  };
  std::vector<Pair> pairs;
  for (size_t size = std::min(head.size(), tail.size()); size > 0; --size) {
    const bool follows = are_same(keys_.first(size), std::span(tail).last(size));
    if (!follows && !are_same(keys_.last(size), std::span(head).first(size))) continue;
    const size_t start = follows ? 0 : keys_.size() - size;
    if (size < telling_run(log) && !keys_[start].is_timed) break;
    for (size_t at = 0; at < size; ++at) {
      if (serials_[start + at] == 0)
        pairs.push_back({static_cast<uint32_t>(start + at), (follows ? log.end - size : log.start) + at});
    }
    break;
  }
  return pairs;
}

bool Comparison::is_same_server(const Evidence& evidence, const Ledger::Log& log, const Spans& spans) const {
  const size_t pairs = evidence.pairs.size();
  if (evidence.whole_pairs == 0) return false;
  const bool is_known = std::ranges::count(of_same_server_, &log) > 0;
  if (spans.share_one_second()) {
    // A busy session writes `BEGIN` many times a second, even with one duration, so some pairs prove nothing.
    const int64_t second = std::max(spans.ours.first, spans.theirs.first);
    if (is_known && spans.theirs.first < second && second < spans.theirs.last) return true;
    size_t alone = 0;
    for (size_t index = 0; index < keys_.size(); ++index)
      alone += serials_[index] == 0 && keys_[index].second() == second;
    const bool is_long = pairs >= telling_run(log);
    return (is_long && alone * kPairsPerDifference <= pairs) ||
           ((is_long || evidence.has_durations) && is_seam(evidence, log));
  }
  if (is_known) return true;
  size_t ours_alone = 0;
  for (size_t index = 0; index < keys_.size(); ++index)
    ours_alone += serials_[index] == 0 && spans.should_be_theirs(keys_[index].time);
  return std::min(ours_alone, evidence.theirs_alone) * kPairsPerDifference <= pairs || is_seam(evidence, log);
}

std::span<const uint64_t> Comparison::match(std::span<const EntryKey> keys, bool ends_log,
                                            bool ends_within_line, Interrupt& interrupt) {
  keys_ = keys;
  ends_log_ = ends_log;
  ends_within_line_ = ends_within_line;
  serials_.assign(keys.size(), 0);
  TimeSpan span;
  for (const EntryKey& key : keys) span.cover(key.time);
  near_ = widened(span);
  const bool has_fractions =
      !std::ranges::all_of(keys, [](const EntryKey& key) { return key.has_whole_seconds; });
  index_keys();
  for (const Ledger::Log& log : ledger_.earlier_logs()) {
    if (!log.span.meets(near_)) continue;
    const Spans spans(span, log.span, has_fractions && log.has_fractions);
    Evidence evidence = gather(log, spans, interrupt);
    if (evidence.pairs.empty()) continue;
    if (!is_same_server(evidence, log, spans)) {
      for (const Pair& pair : evidence.pairs) serials_[pair.index] = 0;
      evidence.pairs = spans.share_one_second() ? run_at_border(log) : std::vector<Pair>();
      for (const Pair& pair : evidence.pairs) serials_[pair.index] = pair.serial;
      index_keys();
      if (evidence.pairs.empty()) continue;
    }
    if (std::ranges::count(of_same_server_, &log) == 0) of_same_server_.push_back(&log);
    if (taken_.size() < log.end) taken_.resize(log.end);
    for (const Pair& pair : evidence.pairs) taken_[pair.serial] = true;
  }
  return serials_;
}

}  // namespace rk::log
