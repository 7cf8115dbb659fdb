#include "core/stats/findings/symptoms.h"

#include <algorithm>
#include <map>

#include "core/stats/model/sqlstates.h"

namespace rk::stats {
namespace {

// The figures of one shape in one slice.
struct Point {
  uint32_t slice;
  float calls, errors, deadlocks, time, busy, longest, blocking, longest_blocked, pauses, loop_time,
      loop_calls;
};

Point point_of(size_t slice, const Account& account) {
  const auto at = [&](Figure figure) { return static_cast<float>(account.figures[figure]); };
  float deadlocks = 0;
  for (const auto& [id, detail] : account.details)
    deadlocks +=
        detail.kind == kError && detail.label == kDeadlock ? static_cast<float>(detail.figures[kErrors]) : 0;
  return {static_cast<uint32_t>(slice),
          at(kCalls),
          at(kErrors),
          deadlocks,
          at(kTime),
          at(kBusyTime),
          at(kMaxTime),
          at(kBlockingTime),
          at(kMaxBlockedTime),
          at(kPauseTime),
          at(kLoopTime),
          at(kLoopCalls)};
}

class Examiner {
 public:
  Examiner(const Slices& slices, const Key& shape, std::span<const Point> points, std::vector<Symptom>& found)
      : slices_(slices),
        shape_(shape),
        points_(points),
        found_(found),
        // A part of the range shows what is usual only if it is long enough for a job of every minute.
        reference_(slices.early_time >= 2 * kMinute ? slices.early : slices.before),
        least_time_(static_cast<double>(std::max(250 * kMillisecond, slices.range_time / 1000))) {}

  void run() {
    check_locks();
    check_errors();
    if (shape_.is_rest()) return;
    check_loops();
    check_pauses();
    check_speed();
    check_calls();
    check_long_calls();
  }

 private:
  template <class Value>
  std::optional<Episode> episode_of(Value value, size_t reference, Steady steady) const {
    const auto is_in_range = [&](const Point& point) {
      return point.slice >= slices_.before && std::invoke(value, point) > 0;
    };
    if (std::ranges::none_of(points_, is_in_range)) return std::nullopt;
    std::vector<double> values(slices_.each.size());
    for (const Point& point : points_) values[point.slice] = std::invoke(value, point);
    return find_episode(slices_, values, reference, steady);
  }

  double sum_in(const Episode& episode, float Point::*figure) const {
    double sum = 0;
    for (const Point& point : points_) sum += episode.holds[point.slice] ? point.*figure : 0;
    return sum;
  }

  double sum_before(float Point::*figure) const {
    double sum = 0;
    for (const Point& point : points_) sum += point.slice < slices_.before ? point.*figure : 0;
    return sum;
  }

  void add(Symptom::Kind kind, Episode episode, double usual_time = 0) {
    found_.push_back({kind, shape_, std::move(episode), usual_time});
  }

  // A stall is told even from a range that lies inside it. Brief waits are part of any busy table's life.
  void check_locks() {
    const auto stalls = [](const Point& point) {
      return point.longest_blocked >= kSecond / 2 ? point.blocking : 0;
    };
    const bool has_stall = episode_of(stalls, reference_, Steady::kIfThroughout).has_value();
    const auto episode = has_stall ? episode_of(&Point::blocking, 0, Steady::kNever)
                                   : episode_of(&Point::blocking, slices_.early, Steady::kIfAtEnd);
    // Brief waits are sampled now and then by chance, so they must add up to more.
    if (episode && episode->excess >= (has_stall ? least_time_ : 8 * least_time_))
      add(Symptom::kBlocks, *episode);
    if (const auto deadlocks = episode_of(&Point::deadlocks, reference_, Steady::kIfThroughout))
      add(Symptom::kDeadlocks, *deadlocks);
  }

  void check_errors() {
    const double usual_share = sum_before(&Point::errors) / std::max(sum_before(&Point::calls), 1.0);
    const auto episode = episode_of(
        [&](const Point& point) { return point.errors > 2 * usual_share * point.calls ? point.errors : 0; },
        reference_, Steady::kIfAtEnd);
    if (!episode) return;
    const bool is_many = episode->excess >= 100 ||
                         (episode->excess >= 5 && episode->excess >= sum_in(*episode, &Point::calls) / 100);
    if (is_many) add(Symptom::kFails, *episode);
  }

  void check_loops() {
    const auto episode = episode_of(&Point::loop_time, reference_, Steady::kIfAtEnd);
    if (episode && (episode->excess >= least_time_ / 2 || sum_in(*episode, &Point::loop_calls) >= 500))
      add(Symptom::kLoops, *episode);
  }

  void check_pauses() {
    const auto episode = episode_of(&Point::pauses, reference_, Steady::kIfAtEnd);
    if (episode && episode->excess >= 4 * least_time_) add(Symptom::kPauses, *episode);
  }

  // What a call took before the range, or else at first in it.
  void check_speed() {
    constexpr double kLeastCalls = 5;
    double calls = 0, time = 0;
    for (const Point& point : points_) {
      if (point.slice >= slices_.before && calls >= kLeastCalls) break;
      calls += point.calls;
      time += point.time;
    }
    if (calls < kLeastCalls) return;
    const double usual = time / calls;
    const auto episode = episode_of(
        [&](const Point& point) {
          return point.calls > 0 && point.time > 2 * usual * point.calls ? point.time - usual * point.calls
                                                                         : 0;
        },
        slices_.early, Steady::kNever);
    if (episode && episode->excess >= least_time_) add(Symptom::kSlower, *episode, usual);
  }

  // Heavy is a tenth of a session, or a hundred calls a second.
  void check_calls() {
    const auto episode =
        slices_.early > 0 ? episode_of(&Point::calls, slices_.early, Steady::kIfAtEnd) : std::nullopt;
    if (!episode || episode->excess < 20) return;
    const double time = sum_in(*episode, &Point::time) * episode->excess / sum_in(*episode, &Point::calls);
    const auto length = static_cast<double>(episode->length);
    if ((time >= 2 * least_time_ && time >= length / 10) ||
        (episode->excess >= 1000 && episode->excess >= 100 * length / kSecond))
      add(Symptom::kMoreCalls, *episode);
  }

  void check_long_calls() {
    const auto episode = episode_of(
        [](const Point& point) { return point.longest >= kMinute ? std::max(point.busy, 1.0F) : 0; },
        slices_.before, Steady::kNever);
    if (episode) add(Symptom::kRunsLong, *episode);
  }

  const Slices& slices_;
  Key shape_;
  std::span<const Point> points_;
  std::vector<Symptom>& found_;
  size_t reference_;
  double least_time_;
};

}  // namespace

std::vector<Symptom> find_symptoms(Timeline& timeline, const Slices& slices,
                                   std::unordered_set<Key, Key::Hash>& named, Interrupt& interrupt) {
  constexpr Parts kParts{.texts = false, .detail_kinds = 1U << kError | 1U << kLoop};
  std::unordered_map<Key, std::vector<Point>, Key::Hash> series;
  // The latest first, so that the shapes of the range have room if there are too many.
  for (size_t slice = slices.each.size(); slice-- > 0;) {
    const Period period = timeline.sum(slices.each[slice].first, slices.each[slice].last, kParts);
    for (const auto& [key, account] : period.accounts) {
      const bool is_in_range = slice >= slices.before;
      if (!series.contains(key) && (!is_in_range || series.size() >= 4 * timeline.most_accounts)) continue;
      series[key].push_back(point_of(slice, account));
      if (is_in_range && account.figures[kBlockingTime] > 0) named.insert(key);
      for (const auto& [id, detail] : account.details) {
        if (is_in_range && detail.kind == kLoop) named.insert(key.shape(detail.subject));
      }
    }
    interrupt.poll();
  }
  std::vector<Symptom> symptoms;
  for (auto& [key, points] : series) {
    std::reverse(points.begin(), points.end());
    Examiner(slices, key, points, symptoms).run();
    interrupt.advance(100 * slices.each.size());
  }
  std::ranges::sort(symptoms, {},
                    [](const Symptom& symptom) { return std::pair(symptom.kind, symptom.shape); });
  return symptoms;
}

}  // namespace rk::stats
