#include "cli/report/log_periods.h"

#include <utility>

namespace rk::cli {
namespace {

using namespace std::string_view_literals;
using stats::round_down;

constexpr size_t kMostEvents = 200'000;
// A log does not say in these words what kind of lock it was.
constexpr std::string_view kLockLabel = "Lock\0unknown"sv;
constexpr std::string_view kBlameLabel = "Lock\0unknown\0held"sv;

// Findings need a loss of a quarter of a second, or a thousand calls.
bool is_slight(const Shape& shape) { return shape.figures.load_ms() < 250 && shape.figures.calls < 1000; }

}  // namespace

// Adds events up, interval by interval.
class LogPeriods::Counter {
 public:
  Counter(const Totals& totals, Seen seen)
      : totals_(totals),
        width_(totals.periods.width()),
        first_(round_down(seen.first, width_)),
        periods_((seen.last - first_) / width_ + 1) {}

  void add(const Event& event, const Shape* shape, std::span<const Sources::Id> sources) {
    if (event.kind == Event::kFiles)
      account_at(event.time, event.fingerprint).figures[stats::kTempBytes] += event.amount;
    if (event.kind == Event::kCall && (event.is_call || event.amount > 0)) count(event, shape, sources);
    for (int64_t from = event.start, to = 0; from < event.end; from = to) {
      to = std::min(round_down(from, width_) + width_, event.end);
      run(event, from, to);
    }
  }

  void store(Periods& stored) {
    for (size_t index = 0; index < periods_.size(); ++index) {
      stats::Period period = std::move(periods_[index]);
      const int64_t start = first_ + static_cast<int64_t>(index) * width_;
      period.span = {start, start + width_, width_};
      for (auto& [key, account] : period.accounts) {
        stats::Figures& figures = account.figures;
        // A call that failed has no time, but its waits have.
        figures[stats::kWaitTime] = figures[stats::kBusyTime] =
            std::max(figures[stats::kBusyTime], figures[stats::kLockTime]);
      }
      stored.add(period);
    }
  }

 private:
  stats::Account& account_at(int64_t time, uint64_t fingerprint) {
    return periods_[(time - first_) / width_].accounts[{fingerprint}];
  }

  void count(const Event& call, const Shape* shape, std::span<const Sources::Id> sources) {
    stats::Account& account = account_at(call.time, call.fingerprint);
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
        const Sender* sender = shape != nullptr ? shape->sources.find(source) : nullptr;
        if (sender == nullptr) continue;
        const std::string label = totals_.kinds()[source.kind] + '\0' + sender->name.value_or("");
        detail = account.details.emplace(key, stats::Detail{stats::kSource, 0, label, {}}).first;
      }
      add_call(detail->second.figures);
    }
  }

  // From and to are in one interval.
  void run(const Event& event, int64_t from, int64_t to) {
    stats::Account& account = account_at(from, event.fingerprint);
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

  const Totals& totals_;
  int64_t width_;
  int64_t first_;
  std::vector<stats::Period> periods_;
};

void LogPeriods::add_source(Sources::Id source) {
  if (next_sources_ == UINT8_MAX) return;
  sources_.push_back(source);
  ++next_sources_;
}

void LogPeriods::add(Event event) {
  event.sources = std::exchange(next_sources_, 0);
  seen_.add({std::min(event.time, event.start), std::max(event.time, event.end - 1)});
  if (events_.empty()) events_.reserve(kMostEvents);
  events_.push_back(event);
  if (events_.size() == kMostEvents) count_events(false);
}

void LogPeriods::finish() {
  if (!events_.empty()) count_events(totals_.periods.size() == 0);
}

void LogPeriods::count_events(bool are_all) {
  totals_.periods.widen(interval_width(seen_.first, seen_.last, totals_.periods.width()));
  Counter counter(totals_, seen_);
  std::span<const Sources::Id> sources = sources_;
  for (const Event& event : events_) {
    const Shape* shape = totals_.find(event.fingerprint);
    if (keeps_all_ || !are_all || (shape != nullptr && !is_slight(*shape)) || event.kind != Event::kCall)
      counter.add(event, shape, sources.first(event.sources));
    sources = sources.subspan(event.sources);
  }
  counter.store(totals_.periods);
  events_.clear();
  sources_.clear();
}

}  // namespace rk::cli
