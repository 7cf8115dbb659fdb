#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <random>
#include <thread>

#include "support/test_server.h"

namespace rk::testing {
namespace {

const Table::InUse kNothing = [](const Key&) { return false; };

std::string source(std::string_view kind, size_t number) {
  return std::string(kind) + '\0' + std::to_string(number);
}

// A call with two sources, which fails if `time` is odd.
void call(Table& table, const Key& key, Time now, Time time, size_t tenant, size_t text_size = 100) {
  if (table.listing_of(key) == Table::Listing::kNone)
    table.enter(key, std::string(std::min(table.room_for_text(), text_size), 'x'), true, 0, now);
  const std::string schema = source("schema", tenant), route = source("tag:route", tenant % 10);
  const Mention mentions[] = {Mention::of(kSource, 0, schema), Mention::of(kSource, 0, route),
                              Mention::of(kError, 0, "57014")};
  Update update{
      .key = key, .now = now, .is_timed = time % 2 == 0, .mentions = {mentions, size_t(2 + time % 2)}};
  update.figures[kCalls] = 1;
  update.figures[kErrors] = time % 2;
  update.figures[kTime] = update.figures[kTimedTime] = time;
  update.figures[kFirstSeen] = update.figures[kLastSeen] = now;
  table.add(update);
}

// Calls, errors, time, calls in the latencies, and errors with their cause.
using Sums = std::array<int64_t, 5>;

Sums sums_of(const Period& period) {
  Sums sums{};
  for (const auto& [key, account] : period.accounts) {
    sums[0] += account.figures[kCalls];
    sums[1] += account.figures[kErrors];
    sums[2] += account.figures[kTime];
    sums[3] += std::accumulate(account.latencies.begin(), account.latencies.end(), int64_t{0});
    for (const Detail* error : account.details_of(kError)) sums[4] += error->figures[kErrors];
  }
  return sums;
}

void count_in(Sums& sums, Time time) {
  const Sums more = {1, time % 2, time, 1 - time % 2, time % 2};
  std::ranges::transform(sums, more, sums.begin(), std::plus());
}

TEST(Table, AgreesWithANaiveMapThroughEvictionsPeriodsAndSamples) {
  std::mt19937 random(1);
  TestServer server;
  Table& table = server.shared.tables.shapes;
  std::map<std::pair<Key, std::string>, int64_t> naive;
  Sums all{}, since_sample{};
  Period history, sampled;
  for (int step = 0; step < 30000; ++step) {
    const Time now = kNoon + step * 100 * kMillisecond, time = static_cast<Time>(random() % 5000);
    const bool is_hot = step % 4 == 0;
    const Key key = is_hot ? Key{1, 1} : Key{2 + random() % 300, static_cast<uint32_t>(1 + random() % 70)};
    const size_t tenant = random() % 40;
    call(table, key, now, time, tenant, random() % 3000);
    ++naive[{key, ""}];
    ++naive[{key, source("schema", tenant)}];
    ++naive[{key, source("tag:route", tenant % 10)}];
    count_in(all, time);
    count_in(since_sample, time);
    if (step % 7 == 0 && table.needs_tidying()) table.tidy(now, kNothing);
    if (step % 997 == 0) {
      Period closed;
      table.close_period(closed, now);
      history.add(closed, Parts::all());
    }
    if (step % 1500 != 1499) continue;
    Period totals = server.totals(), sample = totals;
    ASSERT_EQ(sums_of(totals), all);
    ASSERT_EQ(totals.find({1, 1})->figures[kCalls], (naive[{{1, 1}, ""}]));
    for (const auto& [listed, account] : totals.accounts) {
      if (listed.is_rest()) continue;
      ASSERT_LE(account.figures[kCalls], (naive[{listed, ""}]));
      for (const Detail* detail : account.details_of(kSource))
        ASSERT_LE(detail->figures[kCalls], (naive[{listed, detail->label}]));
    }
    sample.subtract(std::exchange(sampled, totals));
    ASSERT_EQ(sums_of(sample), std::exchange(since_sample, {}));
  }
  Period last;
  table.close_period(last, kNoon, &kNothing);
  history.add(last, Parts::all());
  EXPECT_EQ(sums_of(history), all);
  EXPECT_EQ(table.bytes_in_use(), 0U) << "room was lost";
  EXPECT_TRUE(server.totals().accounts.empty());
}

TEST(Table, AShortageOfDetailsAndTextCostsNoShape) {
  TestServer server(1000);
  Table& table = server.shared.tables.shapes;
  for (size_t tenant = 0; tenant < 30; ++tenant) {
    for (uint64_t shape = 1; shape <= 1000; ++shape) call(table, {shape, 1}, kNoon, 2, tenant, 8000);
    if (table.needs_tidying()) table.tidy(kNoon, kNothing);
  }
  const Period totals = server.totals();
  EXPECT_EQ(totals.accounts.size(), 1000U);
  for (const auto& [key, account] : totals.accounts) {
    ASSERT_EQ(account.figures[kCalls], 30);
    ASSERT_GE(account.text.bytes.size(), 300U);
    ASSERT_FALSE(account.details_of(kSource).empty());
  }
}

TEST(Table, AFloodOfNewShapesCostsNeitherOldShapesNorTheNextOneACall) {
  for (uint64_t flood = 1000; flood < 1020; ++flood) {
    TestServer server(200);
    Table& table = server.shared.tables.shapes;
    for (uint64_t shape = 1; shape <= 200; ++shape) call(table, {shape, 1}, kNoon, 2000, 0);
    for (uint64_t shape = 1; shape <= flood; ++shape) call(table, {1000 + shape, 1}, kNoon, 1000, 0);
    const Period flooded = server.totals();
    for (uint64_t shape = 1; shape <= 200; ++shape) ASSERT_NE(flooded.find({shape, 1}), nullptr);
    for (int calls = 0; calls < 10; ++calls) {
      call(table, {999, 1}, kNoon, 2, 0);
      table.tidy(kNoon, kNothing);
    }
    EXPECT_EQ(server.totals().accounts.at({999, 1}).figures[kCalls], 10);
    EXPECT_EQ(sums_of(server.totals())[0], static_cast<int64_t>(210 + flood));
    EXPECT_EQ(table.listed_count(), 200U);
  }
}

TEST(Table, ALateHeavySourceIsListedAndRecentSumsFade) {
  TestServer server;
  Table& table = server.shared.tables.shapes;
  for (size_t step = 0; step < 2000; ++step) call(table, {1, 1}, kNoon - 10 * kHour, 1000000, step);
  for (size_t step = 0; step < 2000; ++step)
    call(table, {1, 1}, kNoon - kRecentSpan, 2, step % 5 == 0 ? 9999 : step);
  const Account account = *server.totals().find({1, 1});
  EXPECT_NEAR(account.recent.calls, 2000 / std::exp(1), 1);
  EXPECT_EQ(Account(account).detail(kSource, 0, source("schema", 9999)).figures[kCalls], 400);
}

TEST(Table, SavedTotalsLoadWhole) {
  TestServer server, restarted;
  for (size_t step = 0; step < 3000; ++step)
    call(server.shared.tables.shapes, {1 + step % 30, 1}, kNoon + static_cast<Time>(step),
         static_cast<Time>(step / 7), step % 11);
  const Period saved = server.totals();
  restarted.shared.tables.shapes.load(saved);
  const Period loaded = restarted.totals();
  ASSERT_EQ(loaded.accounts.size(), 30U);
  for (const auto& [key, account] : saved.accounts) {
    const Account& other = loaded.accounts.at(key);
    EXPECT_TRUE(other.figures == account.figures && other.latencies == account.latencies &&
                other.text == account.text);
    for (const auto& [id, detail] : account.details)
      EXPECT_TRUE(other.details.at(id).figures == detail.figures);
  }
}

TEST(Table, TotalsAreExactWhileThreadsCallAndAKeeperEvicts) {
  constexpr size_t kThreads = 4, kCallsEach = 20000;
  TestServer server;
  Table& table = server.shared.tables.shapes;
  std::atomic<size_t> running = kThreads;
  std::vector<std::jthread> threads;
  for (size_t seed = 0; seed < kThreads; ++seed) {
    threads.emplace_back([&, seed] {
      std::mt19937 random(seed);
      for (size_t step = 0; step < kCallsEach; ++step)
        call(table, {step % 2 != 0 ? 1 : 1 + random() % 500, 1}, kNoon, 3, random() % 50);
      --running;
    });
  }
  Period history;
  int64_t calls_before = 0;
  for (bool is_last = false; !is_last;) {
    is_last = running == 0;
    table.tidy(kNoon, kNothing);
    Period closed;
    table.close_period(closed, kNoon);
    history.add(closed, Parts::all());
    // A figure that moved during the copy would be missing from it, or in it twice.
    const int64_t calls = sums_of(server.totals())[0];
    EXPECT_GE(calls, std::exchange(calls_before, calls));
  }
  constexpr int64_t kAll = kThreads * kCallsEach;
  EXPECT_EQ(sums_of(server.totals()), (Sums{kAll, kAll, 3 * kAll, 0, kAll}));
  EXPECT_EQ(sums_of(history), sums_of(server.totals()));
}

TEST(Table, TheDefaultSizeFits) { EXPECT_LT(Shared::bytes_for(5000, 100), 48'000'000U); }

}  // namespace
}  // namespace rk::testing
