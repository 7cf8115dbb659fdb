#include "cli/report/log_periods.h"

#include <algorithm>
#include <utility>

#include "cli/output/safe_text.h"

namespace rk::cli {
namespace {

// Few events stay in the processor's cache, but it takes many to tell which of many shapes matter.
constexpr size_t kLeastEvents = 8000, kMostEvents = 65'536;
// Further shapes count in the rest, unless they stand out.
constexpr size_t kMostShapesAtOnce = 1000;
constexpr size_t kMostSenderLists = 20'000;

}  // namespace

uint32_t LogPeriods::number_of(std::span<const NamedSource> sources) {
  uint64_t key = 0;
  for (const NamedSource& source : sources) key = stats::mix(key + source.id.kind, source.id.hash);
  if (key == last_senders_.first) return last_senders_.second;
  auto found = sender_numbers_.find(key);
  if (found == sender_numbers_.end()) {
    if (senders_->size() == kMostSenderLists) return 0;
    found = sender_numbers_.emplace(key, senders_->size()).first;
    std::vector<SourceLabel>& labels = senders_->emplace_back();
    for (const NamedSource& source : sources) {
      std::string label = totals_.kinds()[source.id.kind] + '\0';
      label += cut_to(source.name, Sources::kMaxNameBytes);
      labels.push_back({label, stats::hash_of(label)});
    }
  }
  last_senders_ = *found;
  return found->second;
}

void LogPeriods::add(const Event& event) {
  seen_.add({std::min(event.time, event.start), std::max(event.time, event.end - 1)});
  events_.push_back(event);
  if (events_.size() >= (totals_.shapes().size() > kMostShapesAtOnce ? kMostEvents : kLeastEvents))
    file_events();
}

// A shape that is followed stays so, since a gap would look like a change.
void LogPeriods::choose_shapes() {
  using Course = Shape::Course;
  struct Candidate {
    const Shape* shape = nullptr;
    uint64_t events = 0;
    double weight = 0;
  };
  std::unordered_map<uint64_t, Candidate> candidates;
  double all_weight = 0;
  for (const Event& event : events_) {
    Candidate& candidate = candidates[event.fingerprint];
    if (candidate.events++ == 0) candidate.shape = totals_.find(event.fingerprint);
    const auto weight =
        static_cast<double>(event.end - event.start + (event.has_failed ? 100 : 1) * stats::kMillisecond);
    candidate.weight += weight;
    all_weight += weight;
  }
  std::vector<Candidate> waiting;
  for (const auto& [fingerprint, candidate] : candidates) {
    const Shape* shape = candidate.shape;
    if (shape != nullptr && (shape->course == Course::kSkipped || shape->updates == candidate.events))
      waiting.push_back(candidate);
  }
  std::ranges::sort(waiting, std::greater(),
                    [](const Candidate& each) { return std::pair(each.weight, each.shape->fingerprint); });
  size_t followed = candidates.size() - waiting.size();
  for (const Candidate& candidate : waiting) {
    Course& course = candidate.shape->course;
    // One that the totals have dropped before will mostly be dropped again.
    const bool has_room = (!candidate.shape->is_partial && followed++ < kMostShapesAtOnce) ||
                          candidate.weight > all_weight / 100;
    course = !has_room ? Course::kSkipped : course == Course::kSkipped ? Course::kJoinedLate : course;
  }
  for (Event& event : events_) {
    const Shape* shape = candidates[event.fingerprint].shape;
    if (shape == nullptr || shape->course == Course::kSkipped) event.fingerprint = stats::kNoFingerprint;
  }
}

void LogPeriods::file_events() {
  if (events_.empty()) return;
  if (totals_.shapes().size() > kMostShapesAtOnce || totals_.has_dropped()) choose_shapes();
  Periods& periods = totals_.periods;
  const int64_t width = interval_width(seen_.first, seen_.last, periods.width());
  const int64_t first = stats::round_down(seen_.first, width);
  periods.widen(width);
  std::vector<LogEvents> intervals;
  for (int64_t start = first; start <= seen_.last; start += width)
    intervals.emplace_back(start, start + width);

  const auto hand_over = [&] {
    for (size_t index = 0; index < intervals.size(); ++index) {
      const int64_t start = first + static_cast<int64_t>(index) * width;
      LogEvents events = std::exchange(intervals[index], {start, start + width});
      events.shrink_to_fit();
      const size_t bytes = events.bytes();
      Periods::Piece piece{
          [events = std::move(events), senders = senders_](stats::Period& sum, const stats::Parts& parts) {
            events.add_to(sum, parts, *senders);
          },
          bytes + sizeof(LogEvents)};
      // A quiet interval was recorded too.
      periods.add({start, start + width, width}, bytes > 0 ? std::optional(std::move(piece)) : std::nullopt);
    }
  };
  size_t bytes = 0;
  int64_t index = 0;
  for (Event& event : events_) {
    // Events come nearly in order of time, and division is slow.
    if (const int64_t time = event.time - first; time < index * width || time >= (index + 1) * width)
      index = time / width;
    const int64_t start = first + index * width;
    // Where times are whole seconds, many a brief call ends just as an interval begins. It is not worth
    // dividing.
    if (event.start < start && event.end <= event.time && event.end - event.start < width / 100)
      event.end += start - std::exchange(event.start, start);
    int64_t each = event.start < start ? (event.start - first) / width : index;
    for (; each <= index || first + each * width < event.end; ++each) bytes += intervals[each].add(event);
    if (bytes < Periods::kMaxBytes / 4) continue;
    hand_over();
    bytes = 0;
  }
  hand_over();
  events_.clear();
}

}  // namespace rk::cli
