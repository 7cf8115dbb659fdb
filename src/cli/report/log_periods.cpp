#include "cli/report/log_periods.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace rk::cli {
namespace {

using namespace std::string_view_literals;
using stats::round_down;

// Few events stay in the processor's cache, but each shape among them costs as much as many events.
constexpr size_t kLeastEvents = 8000, kEventsForEachShape = 50, kMostEvents = 100'000;
// Further shapes count in the rest, unless they stand out.
constexpr size_t kMostShapesAtOnce = 1000;
// Each takes 3 kB until it is encoded.
constexpr size_t kMostOpenAccounts = 2000;
// A log does not say in these words what kind of lock it was.
constexpr std::string_view kLockLabel = "Lock\0unknown"sv;
constexpr std::string_view kBlameLabel = "Lock\0unknown\0held"sv;

// Findings need a loss of a quarter of a second, or a thousand calls.
bool is_slight(const Shape* shape) {
  return shape == nullptr || (shape->figures.load_ms() < 250 && shape->figures.calls < 1000);
}

}  // namespace

// Adds events up, interval by interval.
class LogPeriods::Counter {
 public:
  Counter(Totals& totals, Seen seen)
      : totals_(totals),
        width_(totals.periods.width()),
        first_(round_down(seen.first, width_)),
        periods_((seen.last - first_) / width_ + 1) {}

  void add(const Event& event, std::span<const Sources::Id> sources) {
    if (open_accounts_ > kMostOpenAccounts) store();
    stats::Account& account = account_at(event.time, event.fingerprint);
    if (event.kind == Event::kFiles) account.figures[stats::kTempBytes] += event.amount;
    if (event.kind == Event::kCall && (event.is_call || event.amount > 0)) count(account, event, sources);
    if (event.start >= start_ && event.end <= start_ + width_)
      return run(account, event, event.start, event.end);
    for (int64_t from = event.start, to = 0; from < event.end; from = to) {
      stats::Account& then = account_at(from, event.fingerprint);
      to = std::min(start_ + width_, event.end);
      run(then, event, from, to);
    }
  }

  void store() {
    open_accounts_ = 0;
    for (size_t index = 0; index < periods_.size(); ++index) {
      stats::Period period = std::exchange(periods_[index], {});
      const int64_t start = first_ + static_cast<int64_t>(index) * width_;
      period.span = {start, start + width_, width_};
      for (auto& [key, account] : period.accounts) {
        stats::Figures& figures = account.figures;
        // A call that failed has no time, but its waits have.
        figures[stats::kWaitTime] = figures[stats::kBusyTime] =
            std::max(figures[stats::kBusyTime], figures[stats::kLockTime]);
      }
      totals_.periods.add(period);
    }
  }

 private:
  stats::Account& account_at(int64_t time, uint64_t fingerprint) {
    if (time < start_ || time >= start_ + width_) {
      present_ = (time - first_) / width_;
      start_ = first_ + present_ * width_;
    }
    const auto [account, is_new] = periods_[present_].accounts.try_emplace({fingerprint});
    open_accounts_ += is_new;
    return account->second;
  }

  void count(stats::Account& account, const Event& call, std::span<const Sources::Id> sources) {
    const auto add_call = [&](stats::Figures& figures) {
      figures[stats::kCalls] += call.is_call;
      figures[stats::kErrors] += call.has_failed;
      figures[stats::kTime] = stats::plus(figures[stats::kTime], call.amount);
    };
    const auto raise = [&](stats::Figure figure, int64_t value) {
      account.figures[figure] = std::max(account.figures[figure], value);
    };
    add_call(account.figures);
    raise(stats::kMaxTime, call.amount);
    raise(stats::kLastSeen, std::max(call.time, call.end));
    if (call.is_latency) {
      ++account.counts()[stats::bucket_of(call.amount)];
      account.figures[stats::kTimedTime] += call.amount;
      raise(stats::kMaxTimedTime, call.amount);
    }
    if (call.has_failed) add_call(account.detail(stats::kError, 0, call.sqlstate.data()).figures);
    for (const Sources::Id source : sources) {
      // Any key will do until the period is encoded, and this one needs no label.
      const uint64_t key = source.hash + source.kind;
      auto detail = account.details.find(key);
      if (detail == account.details.end()) {
        const Shape* shape = totals_.find(call.fingerprint);
        const Sender* sender = shape != nullptr ? shape->sources.find(source) : nullptr;
        if (sender == nullptr) continue;
        const std::string label = totals_.kinds()[source.kind] + '\0' + sender->name.value_or("");
        detail = account.details.emplace(key, stats::Detail{stats::kSource, 0, label, {}}).first;
      }
      add_call(detail->second.figures);
    }
  }

  // From and to are in one interval.
  void run(stats::Account& account, const Event& event, int64_t from, int64_t to) {
    if (from == to) return;
    if (event.kind == Event::kCall) {
      account.figures[stats::kBusyTime] += to - from;
      account.figures[stats::kMaxTime] = std::max(account.figures[stats::kMaxTime], to - event.start);
      return;
    }
    account.figures[stats::kLockTime] += to - from;
    const bool blames = event.kind == Event::kBlames;
    account.detail(stats::kWait, event.blocker, blames ? kBlameLabel : kLockLabel)
        .figures[stats::kWaitTime] += to - from;
    if (!blames) return;
    stats::Figures& blocker = account_at(from, event.blocker).figures;
    blocker[stats::kBlockingTime] += to - from;
    blocker[stats::kMaxBlockedTime] = std::max(blocker[stats::kMaxBlockedTime], to - event.start);
  }

  Totals& totals_;
  int64_t width_;
  int64_t first_;
  std::vector<stats::Period> periods_;
  size_t open_accounts_ = 0;
  // Events come nearly in order of time.
  int64_t present_ = 0;
  int64_t start_ = first_;
};

void LogPeriods::add_source(Sources::Id source) {
  if (next_sources_ == UINT8_MAX) return;
  sources_.push_back(source);
  ++next_sources_;
}

void LogPeriods::add(Event event) {
  event.sources = std::exchange(next_sources_, 0);
  seen_.add({std::min(event.time, event.start), std::max(event.time, event.end - 1)});
  events_.push_back(event);
  if (events_.size() >= std::clamp(kEventsForEachShape * totals_.shapes().size(), kLeastEvents, kMostEvents))
    count_events(false);
}

void LogPeriods::finish() {
  if (!events_.empty()) count_events(totals_.periods.size() == 0);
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
    const bool has_room = followed++ < kMostShapesAtOnce || candidate.weight > all_weight / 100;
    course = !has_room ? Course::kSkipped : course == Course::kSkipped ? Course::kJoinedLate : course;
  }
  for (Event& event : events_) {
    const Shape* shape = candidates[event.fingerprint].shape;
    if (shape == nullptr || shape->course == Course::kSkipped) event.fingerprint = stats::kNoFingerprint;
  }
}

void LogPeriods::count_events(bool are_all) {
  if (totals_.shapes().size() > kMostShapesAtOnce || totals_.has_dropped()) choose_shapes();
  totals_.periods.widen(interval_width(seen_.first, seen_.last, totals_.periods.width()));
  Counter counter(totals_, seen_);
  std::span<const Sources::Id> sources = sources_;
  for (const Event& event : events_) {
    if (keeps_all_ || !are_all || event.kind != Event::kCall || !is_slight(totals_.find(event.fingerprint)))
      counter.add(event, sources.first(event.sources));
    sources = sources.subspan(event.sources);
  }
  counter.store();
  events_.clear();
  sources_.clear();
}

}  // namespace rk::cli
