#include "cli/report/log_events.h"

#include <algorithm>

namespace rk::cli {
namespace {

using namespace std::string_view_literals;
using namespace stats;

// A log does not say in these words what kind of lock it was.
constexpr std::string_view kLockLabel = "Lock\0unknown"sv;
constexpr std::string_view kBlameLabel = "Lock\0unknown\0held"sv;

void raise(Account& account, Figure figure, int64_t value) {
  account.figures[figure] = std::max(account.figures[figure], value);
}

// A server also samples parallel workers, so it has two figures for this.
void add_busy_time(Account& account, int64_t time) {
  account.figures[kBusyTime] += time;
  account.figures[kWaitTime] += time;
}

[[gnu::always_inline]] inline void count(Account& account, const LogEvent& call, const Parts& parts,
                                         const SenderLists& senders) {
  const auto add_call = [&](stats::Figures& figures) {
    figures[kCalls] += call.is_call;
    figures[kErrors] += call.has_failed;
    figures[kTime] = plus(figures[kTime], call.amount);
  };
  add_call(account.figures);
  raise(account, kMaxTime, call.amount);
  raise(account, kLastSeen, std::max(call.time, call.end));
  if (call.is_latency) {
    if (parts.latencies) ++account.counts()[bucket_of(call.amount)];
    account.figures[kTimedTime] = plus(account.figures[kTimedTime], call.amount);
    raise(account, kMaxTimedTime, call.amount);
  }
  if (call.has_failed && parts.has(kError)) add_call(account.detail(kError, 0, call.sqlstate.data()).figures);
  if (!parts.has(kSource)) return;
  for (const SourceLabel& source : senders[call.senders])
    add_call(account.detail(kSource, 0, source.text, source.hash).figures);
}

}  // namespace

size_t LogEvents::add(const LogEvent& event) {
  // The end of a long call is a part of its finding.
  const bool is_plain = event.is_latency && event.amount == event.end - event.start &&
                        event.amount < kMinute && event.start >= start_ && event.end <= end_ &&
                        event.time >= start_ && event.time < end_;
  if (!is_plain) {
    others_.push_back(event);
    return sizeof(LogEvent);
  }
  plain_.push_back({event.fingerprint, static_cast<uint32_t>(event.amount), event.senders});
  return sizeof(PlainCall);
}

void LogEvents::shrink_to_fit() {
  plain_.shrink_to_fit();
  others_.shrink_to_fit();
}

void LogEvents::add_wait(Period& sum, const Parts& parts, const LogEvent& wait) const {
  const int64_t end = std::min(wait.end, end_), waited = end - std::max(wait.start, start_);
  const bool blames = wait.kind == LogEvent::kBlames;
  if (waited <= 0) return;
  if (blames && parts.has(Key{wait.blocker})) {
    Account& blocker = sum.accounts[{wait.blocker}];
    blocker.figures[kBlockingTime] += waited;
    raise(blocker, kMaxBlockedTime, end - wait.start);
  }
  if (!parts.has(Key{wait.fingerprint})) return;
  Account& account = sum.accounts[{wait.fingerprint}];
  account.figures[kLockTime] += waited;
  if (parts.has(kWait))
    account.detail(kWait, wait.blocker, blames ? kBlameLabel : kLockLabel).figures[kWaitTime] += waited;
  // A call that failed may have no time, but its waits have.
  add_busy_time(account, std::max<int64_t>(account.figures[kLockTime] - account.figures[kBusyTime], 0));
}

void LogEvents::add_to(Period& sum, const Parts& parts, const SenderLists& senders) const {
  for (const PlainCall& call : plain_) {
    if (!parts.has(Key{call.fingerprint})) continue;
    Account& account = sum.accounts[{call.fingerprint}];
    count(account,
          {.fingerprint = call.fingerprint,
           .time = end_,
           .start = end_,
           .end = end_,
           .amount = call.microseconds,
           .blocker = 0,
           .kind = LogEvent::kCall,
           .is_call = true,
           .is_latency = true,
           .senders = call.senders},
          parts, senders);
    add_busy_time(account, call.microseconds);
  }
  for (const LogEvent& event : others_) {
    if (!parts.has(Key{event.fingerprint})) continue;
    const bool counts_here = event.time >= start_ && event.time < end_;
    if (event.kind == LogEvent::kFiles) sum.accounts[{event.fingerprint}].figures[kTempBytes] += event.amount;
    if (event.kind != LogEvent::kCall) continue;
    Account& account = sum.accounts[{event.fingerprint}];
    if (counts_here && (event.is_call || event.amount > 0)) count(account, event, parts, senders);
    const int64_t end = std::min(event.end, end_);
    add_busy_time(account, std::max<int64_t>(end - std::max(event.start, start_), 0));
    raise(account, kMaxTime, end - event.start);
  }
  for (const LogEvent& event : others_) {
    if (event.kind == LogEvent::kWait || event.kind == LogEvent::kBlames) add_wait(sum, parts, event);
  }
}

}  // namespace rk::cli
