#include "core/stats/findings/symptoms.h"

#include <algorithm>
#include <cmath>

#include "core/stats/model/sqlstates.h"

namespace rk::stats {
namespace {

// The figures of one shape in one slice.
struct Point {
  uint32_t slice;
  float calls, errors, deadlocks, time, busy, longest, blocking, longest_blocked, pauses, loop_time,
      loop_calls, spilled;
  float tail;  // 0 if too few calls succeeded to tell.
};

Point point_of(size_t slice, const Account& account) {
  constexpr float kCallsForTail = 100;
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
          at(kLoopCalls),
          at(kTempBytes),
          at(kCalls) - at(kErrors) >= kCallsForTail ? static_cast<float>(tail_of(account)) : 0};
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
        known_from_(slice_after_first_calls()) {}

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
  static constexpr double kManyCalls = 20;

  // Traffic that begins fills its first slice only in part, and its loops end a second later.
  size_t slice_after_first_calls() const {
    double calls = 0;
    for (const Point& point : points_) {
      if ((calls += point.calls) >= kManyCalls) return point.slice + 2;
    }
    return SIZE_MAX;
  }

  template <class Value>
  std::optional<Episode> episode_of(Value value, size_t reference, Steady steady, double absent = 0) const {
    const auto is_in_range = [&](const Point& point) {
      return point.slice >= slices_.before && std::invoke(value, point) > 0;
    };
    if (std::ranges::none_of(points_, is_in_range)) return std::nullopt;
    std::vector<double> values(slices_.each.size(), absent);
    for (const Point& point : points_) values[point.slice] = std::invoke(value, point);
    return find_episode(slices_, values, {reference, steady, known_from_});
  }

  double sum_in(const Episode& episode, float Point::*figure) const {
    double sum = 0;
    for (const Point& point : points_) sum += episode.holds[point.slice] ? point.*figure : 0;
    return sum;
  }

  double sum_before(size_t slice, float Point::*figure) const {
    double sum = 0;
    for (const Point& point : points_) sum += point.slice < slice ? point.*figure : 0;
    return sum;
  }

  double greatest_in_range(float Point::*figure) const {
    float greatest = 0;
    for (const Point& point : points_)
      greatest = std::max(greatest, point.slice >= slices_.before ? point.*figure : 0);
    return greatest;
  }

  double length_of(size_t slice) const { return static_cast<double>(slices_.each[slice].span.recorded); }

  void add(Symptom::Kind kind, Episode episode, double usual = 0) {
    found_.push_back({kind, shape_, std::move(episode), usual});
  }

  // A queue that does not clear is told even from a range that lies inside it.
  Steady when_stalls_are_usual() const {
    if (greatest_in_range(&Point::longest_blocked) >= kMinute) return Steady::kNever;
    const bool is_unbroken =
        2 * greatest_in_range(&Point::blocking) >= static_cast<double>(slices_.usual_length);
    return is_unbroken ? Steady::kIfThroughout : Steady::kIfAtEnd;
  }

  // Brief waits are part of any busy table's life.
  void check_locks() {
    const auto stalls = [](const Point& point) {
      return 2 * point.longest_blocked >= kSecond ? point.blocking : 0;
    };
    const bool has_stall = episode_of(stalls, reference_, when_stalls_are_usual()).has_value();
    const auto episode = has_stall ? episode_of(&Point::blocking, 0, Steady::kNever)
                                   : episode_of(&Point::blocking, slices_.early, Steady::kIfAtEnd);
    // Brief waits are sampled now and then by chance, so they must add up to more.
    if (episode && episode->excess >= (has_stall ? 1 : kBeyondChance) * slices_.least_loss)
      add(Symptom::kBlocks, *episode);
    if (const auto deadlocks = episode_of(&Point::deadlocks, reference_, Steady::kIfThroughout))
      add(Symptom::kDeadlocks, *deadlocks);
  }

  // Before the range, or else in its first third, if some calls have failed early and late.
  double usual_share_of_errors() const {
    const auto share_before = [&](size_t slice) {
      return sum_before(slice, &Point::errors) / std::max(sum_before(slice, &Point::calls), 1.0);
    };
    if (sum_before(slices_.before, &Point::calls) > 0) return share_before(slices_.before);
    const size_t sixth = points_.size() / 6;
    for (const size_t part : {0, 1, 4}) {
      const auto points = points_.subspan(part * sixth, sixth);
      if (std::ranges::none_of(points, [](const Point& point) { return point.errors > 0; })) return 0;
    }
    const double share = share_before(points_[2 * sixth].slice);
    return share < 0.5 ? share : 0;
  }

  void check_errors() {
    const double usual = usual_share_of_errors();
    // A few more than usual are chance, and a share that is high already cannot double.
    const auto unusual = [&](const Point& point) {
      const double expected = usual * point.calls;
      const double most = std::max(std::min(2 * expected, (expected + point.calls) / 2),
                                   expected + 4 * std::sqrt(expected * (1 - usual)));
      return point.errors > most ? point.errors : 0;
    };
    const auto episode = episode_of(unusual, reference_, Steady::kIfAtEnd);
    if (!episode) return;
    const double errors = episode->excess, calls = sum_in(*episode, &Point::calls);
    // Slices with many errors come by chance too, so those between them count here.
    const double expected =
        usual * (sum_before(episode->last + 1, &Point::calls) - sum_before(episode->first, &Point::calls));
    const bool is_many = errors >= 100 || (errors >= 5 && errors >= calls / 100);
    const bool is_costly =
        errors >= 2 && 2 * errors >= calls && sum_in(*episode, &Point::time) >= slices_.least_loss;
    if ((is_many || is_costly) && errors > expected + 5 * std::sqrt(expected * (1 - usual)))
      add(Symptom::kFails, *episode);
  }

  // A usual loop that is held up takes more time too, but has no more calls.
  void check_loops() {
    if (!episode_of(&Point::loop_calls, reference_, Steady::kIfAtEnd)) return;
    const auto episode = episode_of(&Point::loop_time, reference_, Steady::kIfAtEnd);
    if (episode && (episode->excess >= slices_.least_loss / 2 || sum_in(*episode, &Point::loop_calls) >= 500))
      add(Symptom::kLoops, *episode);
  }

  // Minutes of pause without a call are a transaction that was left open, which never becomes usual.
  void check_pauses() {
    auto episode = episode_of(&Point::pauses, reference_, Steady::kIfAtEnd);
    if (!episode) {
      episode = episode_of([](const Point& point) { return point.calls == 0 ? point.pauses : 0; }, reference_,
                           Steady::kNever);
      if (episode && episode->length < 2 * kMinute) return;
    }
    if (episode && episode->excess >= 4 * slices_.least_loss) add(Symptom::kPauses, *episode);
  }

  // Where it began and where it ended, a slice can hold many calls of the usual speed. They would hide how
  // slow the others were.
  void drop_mixed_ends(Episode& episode) const {
    double slowest = 0;
    for (const Point& point : points_)
      slowest = std::max<double>(slowest, episode.holds[point.slice] ? point.time / point.calls : 0);
    for (const Point& point : points_) {
      const bool is_end = point.slice == episode.first || point.slice == episode.last;
      if (is_end && kRise * point.time < slowest * point.calls) episode.holds[point.slice] = false;
    }
  }

  // The usual is what a call took in the reference, or else at first.
  void check_speed() {
    const double enough = std::max(kLeastUsualCalls, sum_before(SIZE_MAX, &Point::calls) / 50);
    double calls = 0, time = 0, spilled = 0;
    for (const Point& point : points_) {
      if (point.slice >= reference_ && calls >= enough) break;
      calls += point.calls;
      time += point.time;
      spilled += point.spilled;
    }
    if (calls < kLeastUsualCalls) return;
    const double usual = time / calls;
    const auto delay = [&](const Point& point) {
      const double least = point.spilled * calls > 2 * spilled * point.calls ? kRiseWithSpill : 2;
      if (point.calls == 0) return kSilent;
      return point.time > least * usual * point.calls ? point.time - usual * point.calls : 0;
    };
    auto episode = episode_of(delay, slices_.early, Steady::kNever, kSilent);
    if (episode && episode->excess >= slices_.least_loss) {
      drop_mixed_ends(*episode);
      add(Symptom::kSlower, *episode, usual);
    }
    if (points_[0].slice >= slices_.before && sum_before(SIZE_MAX, &Point::time) >= slices_.least_loss)
      add(Symptom::kIsNew,
          {std::vector(slices_.each.size(), true), points_[0].slice, points_.back().slice, 0, 0});
    check_tail(usual);
  }

  double longest_run_in(const Episode& episode) const {
    double longest = 0, run = 0;
    for (size_t slice = episode.first; slice <= episode.last; ++slice) {
      run = episode.holds[slice] ? run + length_of(slice) : 0;
      longest = std::max(longest, run);
    }
    return longest;
  }

  // A few slow calls hardly move the mean. A busy machine makes some too, so they must go on for minutes.
  void check_tail(double usual) {
    constexpr double kRiseOfTail = 4, kLeastTail = 10 * kMillisecond, kLeastRun = 3 * kMinute;
    std::vector<double> tails;
    for (const Point& point : points_) {
      if (point.slice < slices_.early && point.tail > 0) tails.push_back(point.tail);
    }
    if (tails.empty()) return;
    const double usual_tail = median_of(std::move(tails));
    const auto delay = [&](const Point& point) {
      if (point.tail == 0) return kSilent;
      const bool has_risen = point.tail >= std::max(kRiseOfTail * usual_tail, kLeastTail);
      return has_risen ? std::max(point.time - usual * point.calls, 0.0) : 0;
    };
    const auto episode = episode_of(delay, slices_.early, Steady::kNever, kSilent);
    if (!episode || episode->excess < kBeyondChance * slices_.least_loss ||
        longest_run_in(*episode) < kLeastRun)
      return;
    add(Symptom::kSlowTail, *episode, usual);
    found_.back().usual_tail = usual_tail;
  }

  // Of the earlier slices that had calls.
  double usual_rate(const Episode& episode, float Point::*figure) const {
    std::vector<double> rates;
    for (const Point& point : points_) {
      if (point.slice < episode.first && point.calls > 0)
        rates.push_back(point.*figure / std::max(length_of(point.slice), 1.0));
    }
    const double median = median_of(rates);
    // A brief burst fills its one or two slices only in part, so its rate was at least their sum.
    return rates.size() == 2 ? rates[0] + rates[1] : median;
  }

  void check_calls() {
    const auto episode =
        slices_.early > 0 ? episode_of(&Point::calls, slices_.early, Steady::kIfAtEnd) : std::nullopt;
    if (!episode || episode->excess < kManyCalls) return;
    const double calls = sum_in(*episode, &Point::calls);
    const double time = sum_in(*episode, &Point::time) * episode->excess / calls;
    const auto length = static_cast<double>(episode->length);
    // Heavy is a tenth of a session, or a hundred calls a second.
    const bool is_heavy = (time >= 2 * slices_.least_loss && time >= length / 10) ||
                          (episode->excess >= 1000 && episode->excess >= 100 * length / kSecond);
    const auto has_risen = [&](float Point::*figure, double factor) {
      return sum_in(*episode, figure) >= factor * usual_rate(*episode, figure) * length;
    };
    // Clients that never rest send more whenever the machine is quicker, and work that comes back after a
    // rest is no rise either.
    const bool has_rested = sum_before(episode->first, &Point::calls) ==
                            sum_before(std::max<size_t>(episode->first, 1) - 1, &Point::calls);
    const bool is_more = has_rested ? has_risen(&Point::calls, kRise) ||
                                          calls >= kRise * sum_before(episode->first, &Point::calls)
                                    : has_risen(&Point::calls, 5) && has_risen(&Point::time, kRise);
    if (is_heavy && is_more) add(Symptom::kMoreCalls, *episode, usual_rate(*episode, &Point::calls));
  }

  // It is usual if two calls that were nearly as long have ended before.
  void check_long_calls() {
    const double longest = greatest_in_range(&Point::longest);
    const auto was_as_long = [&](const Point& point) {
      return point.slice < reference_ && kRise * std::min(point.longest, point.time) >= longest;
    };
    if (longest < kMinute || std::ranges::count_if(points_, was_as_long) >= 2) return;
    const auto episode = episode_of(
        [](const Point& point) { return point.longest >= kMinute ? std::max(point.busy, 1.0F) : 0; }, 0,
        Steady::kNever);
    if (episode) add(Symptom::kRunsLong, *episode);
  }

  const Slices& slices_;
  Key shape_;
  std::span<const Point> points_;
  std::vector<Symptom>& found_;
  size_t reference_;
  size_t known_from_;
};

}  // namespace

double tail_of(const Account& account) {
  return percentile_ms(account.latencies, 0.995).value_or(0) * kMillisecond;
}

std::vector<Symptom> find_symptoms(Timeline& timeline, const Slices& slices,
                                   std::unordered_set<Key, Key::Hash>& named, Interrupt& interrupt) {
  constexpr Parts kParts{.texts = false, .latencies = true, .detail_kinds = 1U << kError | 1U << kLoop};
  std::unordered_map<Key, std::vector<Point>, Key::Hash> series;
  // The latest first, so that the shapes of the range have room if there are too many.
  for (size_t slice = slices.each.size(); slice-- > 0;) {
    const Period period = timeline.sum(slices.each[slice].first, slices.each[slice].last, kParts);
    for (const auto& [key, account] : period.accounts) {
      const bool is_in_range = slice >= slices.before;
      if (!series.contains(key) && (!is_in_range || series.size() >= 4 * timeline.most_accounts)) continue;
      series[key].push_back(point_of(slice, account));
      if (is_in_range && (account.figures[kBlockingTime] > 0 || account.figures[kLockTime] > 0))
        named.insert(key);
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
