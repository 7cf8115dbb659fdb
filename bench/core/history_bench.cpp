// history_bench FOLDER SHAPES writes what a busy server would have: 30 days of hours, and a day of minutes.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <random>
#include <string>

#include "core/stats/history/history.h"

namespace {

using namespace rk::stats;
using namespace std::string_literals;

constexpr uint32_t kDatabase = 5;
constexpr Time kDay = 24 * kHour;

void add_detail(Account& account, DetailKind kind, uint64_t subject, const std::string& label,
                int64_t share) {
  Figures& figures = account.detail(kind, subject, label).figures;
  for (const Figure figure : figures_of(kind))
    figures[figure] = account.figures[figure] / (is_sum(figure) ? share : 1);
}

// From 10 to 10,000 calls a minute, and from 0.1 to 100 ms. It has seven sources, a plan and three kinds of
// wait, or six in an hour. Every tenth has errors and a blocker.
Account busy_shape(size_t number, const Span& span, std::mt19937_64& random) {
  const auto calls = static_cast<int64_t>(10 * std::pow(10, number % 31 / 10.0)) * (span.recorded / kMinute);
  const double median = 100 * std::pow(10, number % 37 / 12.0);
  Account account;
  account.text = {"select " + std::to_string(number) + std::string(60 + number * 7 % 900, 'x'), true, 6};
  std::lognormal_distribution<double> duration(std::log(median), 0.7);
  const int64_t draws = std::min<int64_t>(calls, 5000);
  for (int64_t draw = 0; draw < draws; ++draw)
    account.counts()[bucket_of(std::llround(duration(random)))] += calls / draws;
  Figures& figures = account.figures;
  for (const Figure count : {kCalls, kPlanCalls, kRows, kBlocksRead}) figures[count] = calls;
  for (const Figure time : {kTime, kTimedTime, kPlanTime, kBusyTime, kWaitTime})
    figures[time] = std::llround(1.3 * median) * calls;
  figures[kMaxTime] = figures[kMaxTimedTime] = std::llround(10 * median);
  figures[kFirstSeen] = span.start + kSecond;
  figures[kLastSeen] = figures[kTraceRank] = span.end - kSecond;
  figures[kTraceHigh] = figures[kTraceLow] = static_cast<int64_t>(random());
  const std::string name = std::to_string(number % 60);
  for (const std::string& source : {"user\0shop"s, "schema\0public"s, "tag:controller\0accounts_"s + name})
    add_detail(account, kSource, 0, source, 1);
  for (const std::string& source : {"application\0web"s, "application\0jobs"s,
                                    "tag:route\0/accounts/:id/"s + name, "tag:route\0/api/accounts/"s + name})
    add_detail(account, kSource, 0, source, 2);
  add_detail(account, kPlan, mix(number, 2), "Index Scan " + std::to_string(number) + std::string(200, 'x'),
             1);
  const std::string waits[] = {"CPU\0"s,
                               "IO\0DataFileRead"s,
                               "IO\0WALSync"s,
                               "LWLock\0WALWrite"s,
                               "LWLock\0BufferMapping"s,
                               "Client\0ClientWrite"s};
  for (size_t wait = 0; wait < (span.recorded > kMinute ? 6 : 3); ++wait)
    add_detail(account, kWait, 0, waits[wait], 7);
  if (number % 10 != 0) return account;
  figures[kErrors] = calls / 10;
  add_detail(account, kError, 0, "23505", 1);
  add_detail(account, kWait, mix(number + 1, 1), "Lock\0transactionid\0active\0web\0route\0/accounts"s, 7);
  return account;
}

Period busy_period(size_t shapes, const Span& span) {
  std::mt19937_64 random(1);
  Period period{span, {}};
  for (size_t number = 1; number <= shapes; ++number)
    period.accounts[{mix(number, 1), kDatabase}] = busy_shape(number, span, random);
  return period;
}

void move_on(Period& period) {
  const Time length = period.span.recorded;
  const auto shift = [&](Figures& figures) {
    for (const Figure moment : {kFirstSeen, kLastSeen, kTraceRank})
      figures[moment] += figures[moment] != 0 ? length : 0;
  };
  period.span = {period.span.end, period.span.end + length, length};
  for (auto& [key, account] : period.accounts) {
    shift(account.figures);
    for (auto& [id, detail] : account.details) shift(detail.figures);
  }
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 3) throw std::invalid_argument("usage: history_bench FOLDER SHAPES");
  constexpr Time kYear2000 = 946'684'800 * kSecond;
  const Time now =
      std::chrono::system_clock::now().time_since_epoch() / std::chrono::microseconds(1) - kYear2000;
  const size_t shapes = std::stoul(arguments[2]);
  // The default size, for each 300 shapes.
  const HistorySettings settings{(uint64_t{256} << 20) * shapes / 300, 0, false, 5000};
  History history(arguments[1]);
  Warnings warnings;
  Time start = round_down(now, kHour) - 31 * kDay;
  for (const auto& [length, end] :
       {std::pair(kHour, start + 30 * kDay), std::pair(kMinute, round_down(now, kMinute))}) {
    for (Period period = busy_period(shapes, {start, start + length, length}); start < end; move_on(period)) {
      start = period.span.end;
      if (history.append(period, 1, settings)) history.tidy(start, settings, warnings);
    }
  }
  return warnings.empty() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
