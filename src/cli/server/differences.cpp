#include "cli/server/differences.h"

#include <algorithm>

namespace rk::cli {
namespace {

using namespace stats;

// A greatest value cannot be subtracted. One that has not risen is cut to what the difference can hold.
void cut_greatest_values(Account& account, const Account& earlier, int64_t start) {
  const auto cut = [](stats::Figures& figures, const stats::Figures& then, Figure figure, int64_t most) {
    if (figures[figure] == then[figure]) figures[figure] = std::min(figures[figure], most);
  };
  stats::Figures& own = account.figures;
  const auto slowest = static_cast<int64_t>(percentile_ms(account.latencies, 1).value_or(0) * kMillisecond);
  cut(own, earlier.figures, kMaxTimedTime, std::min(slowest, own[kTimedTime]));
  cut(own, earlier.figures, kMaxTime, std::max(own[kMaxTimedTime], own[kTime] - own[kTimedTime]));
  cut(own, earlier.figures, kMaxBlockedTime, own[kBlockingTime]);
  cut(own, earlier.figures, kMaxLoopCalls, own[kLoopCalls]);
  for (auto& [id, detail] : account.details) {
    const auto then = earlier.details.find(id);
    if (then == earlier.details.end()) continue;
    cut(detail.figures, then->second.figures, kMaxTime, std::min(own[kMaxTime], detail.figures[kPlanTime]));
    cut(detail.figures, then->second.figures, kMaxLoopCalls, detail.figures[kLoopCalls]);
    if (detail.kind == kPlan) detail.figures[kFirstSeen] = std::max(detail.figures[kFirstSeen], start);
  }
}

void subtract(Period& later, const Period& earlier) {
  later.subtract(earlier);
  for (auto& [key, account] : later.accounts) {
    if (const Account* then = earlier.find(key)) cut_greatest_values(account, *then, earlier.span.end);
  }
}

}  // namespace

Period Differences::read(Server& server, Trail& trail) {
  std::map<int64_t, int64_t> starts;
  for (const auto& [started, open] : open_) starts[started] = open.span.start;
  const auto last = open_.find(trail.last.started);
  Identity identity;
  std::vector<Period> periods = server.read_latest(
      starts, last != open_.end() ? std::optional(last->second.span.start) : std::nullopt, identity);
  // The server's clock was set back.
  if (periods.empty()) return {};
  if (last != open_.end() && identity.started != last->first) {
    const bool is_restart =
        identity.started > last->second.span.end && identity.address == trail.last.address;
    (is_restart ? trail.has_restarted : trail.has_switched) = true;
    if (is_restart && !open_.contains(identity.started))
      open_[identity.started] = std::move(open_.extract(last).mapped());
  }
  trail.last = identity;
  const auto [known, is_new] = open_.try_emplace(identity.started);
  const Period earlier = std::exchange(known->second, periods.back());
  Period sum;
  if (is_new) return sum;
  for (Period& period : periods) {
    if (period.span.start == earlier.span.start) subtract(period, earlier);
    if (period.span.start >= earlier.span.start) sum.add(period, Parts::all());
  }
  trail.was_reset |= !server.keeps_history() && known->second.span.start != earlier.span.start;
  return sum;
}

}  // namespace rk::cli
