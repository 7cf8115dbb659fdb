#include <gtest/gtest.h>

#include "core/stats/period/encoding.h"
#include "core/stats/server/period_clock.h"
#include "support/random_periods.h"

namespace rk::stats {
namespace {

using testing::contents_of;
using testing::kNoon;
using testing::minute;
using testing::random_period;

Period decoded(const EncodedPeriod& encoded, const Span& span, const Parts& parts, LongTexts& texts) {
  Period period;
  EXPECT_TRUE(decode_long_texts(encoded.long_texts, texts));
  EXPECT_TRUE(decode_figures(
      encoded.figures, span, [&]() -> const LongTexts& { return texts; }, parts, period));
  return period;
}

Figures sum_of(const Period& period) {
  Figures sum;
  for (const auto& [key, account] : period.accounts) sum.add(account.figures);
  return sum;
}

TEST(Period, ReadsBackAsWrittenWithEachLongTextStoredOnce) {
  std::unordered_set<uint64_t> stored;
  LongTexts texts;
  size_t text_bytes = 0;
  for (int seed = 0; seed < 200; ++seed) {
    const Period period = random_period(seed, minute(seed));
    const EncodedPeriod encoded = encode(period, stored);
    text_bytes += encoded.long_texts.size();
    ASSERT_EQ(contents_of(decoded(encoded, period.span, Parts::all(), texts)), contents_of(period)) << seed;
  }
  EXPECT_LT(text_bytes, 260 * texts.size());
}

TEST(Period, ReadsJustThePartsThatAreWanted) {
  for (uint32_t seed = 0; seed < 1024; ++seed) {
    const Period period = random_period(seed, minute(0));
    const Parts parts{.shapes = (seed & 64) != 0,
                      .transactions = (seed & 128) != 0,
                      .texts = (seed & 256) != 0,
                      .latencies = (seed & 512) != 0,
                      .detail_kinds = seed % 64};
    std::unordered_set<uint64_t> stored;
    LongTexts texts;
    Period wanted;
    wanted.add(period, parts);
    ASSERT_EQ(contents_of(decoded(encode(period, stored), period.span, parts, texts)), contents_of(wanted));
  }
}

TEST(Period, KeepsItsFiguresWithoutTheLongTexts) {
  const Period period = random_period(1, minute(0));
  std::unordered_set<uint64_t> stored;
  encode(period, stored);
  LongTexts none;
  const Period read = decoded(encode(period, stored), period.span, Parts::all(), none);
  for (const auto& [key, account] : period.accounts) {
    EXPECT_EQ(read.find(key)->figures, account.figures);
    EXPECT_EQ(read.text_of(key), account.text.bytes.size() <= 100 ? account.text.bytes : "");
  }
}

TEST(Period, ShrinksIntoTheRestsWithExactSums) {
  Period period = random_period(2, minute(0), 500);
  const Figures before = sum_of(period);
  const auto weight = [](const auto& item) { return weight_of(item.second.figures); };
  const Key heaviest = std::ranges::max_element(period.accounts, {}, weight)->first;
  period.shrink(20);
  EXPECT_EQ(std::ranges::count_if(period.accounts, [](const auto& item) { return !item.first.is_rest(); }),
            20);
  EXPECT_NE(period.find(heaviest), nullptr);
  EXPECT_EQ(sum_of(period), before);
}

TEST(Period, SubtractsAnEvictedShapeFromTheRest) {
  const Key kept{1, 5}, evicted{2, 5};
  Period earlier{minute(0), {}}, later{minute(1), {}};
  earlier.accounts[kept].figures[kCalls] = 10;
  earlier.accounts[evicted].figures[kCalls] = 4;
  later.accounts[kept].figures[kCalls] = 13;
  later.accounts[evicted.rest()].figures[kCalls] = 6;
  later.subtract(earlier);
  EXPECT_EQ(later.span, minute(1));
  EXPECT_EQ(later.find(kept)->figures[kCalls], 3);
  EXPECT_EQ(later.find(evicted.rest())->figures[kCalls], 2);
}

// The worker's loop, with a clock that can be set.
struct Worker {
  void run_for(Time length) {
    for (const Time end = now + length; now < end;) tick(clock.pause(interval, now) + 300);
  }

  void tick(Time elapsed) {
    now += elapsed;
    const std::optional<PeriodClock::Turn> turn = clock.tick(start, interval, now, elapsed);
    ++ticks;
    if (!turn) return;
    periods.emplace_back(turn->start - kNoon, turn->end - kNoon);
    start = turn->next_start;
  }

  PeriodClock clock;
  Time interval = kMinute;
  Time now = kNoon + 20 * kSecond;
  Time start = now;
  int ticks = 0;
  std::vector<std::pair<Time, Time>> periods;
};

TEST(PeriodClock, EndsPeriodsAtMultiplesAndSamplesAboutTwentyTimesASecond) {
  Worker worker;
  worker.run_for(110 * kSecond);
  EXPECT_EQ(worker.periods, (decltype(worker.periods){{20 * kSecond, kMinute}, {kMinute, 2 * kMinute}}));
  EXPECT_NEAR(worker.ticks / 110.0, 20, 2);
}

TEST(PeriodClock, TakesANewIntervalAtOnce) {
  Worker worker;
  worker.run_for(10 * kSecond);
  worker.interval = kSecond;
  worker.run_for(2500 * kMillisecond);
  ASSERT_EQ(worker.periods.size(), 3U);
  EXPECT_EQ(worker.periods.back(), std::pair(31 * kSecond, 32 * kSecond));
}

TEST(PeriodClock, StatesTheTrueEndAfterAStall) {
  Worker worker;
  worker.tick(0);
  worker.tick(150 * kSecond);
  EXPECT_EQ(worker.periods, (decltype(worker.periods){{20 * kSecond, 170 * kSecond}}));
}

TEST(PeriodClock, LeavesOutTheTimeThatAStepMadeUp) {
  for (const Time step : {5 * kHour, -5 * kHour, 3 * kSecond, -3 * kSecond}) {
    Worker worker;
    worker.tick(10 * kSecond);
    worker.now += step;
    worker.tick(50 * kMillisecond);
    const Time end = 30'050 * kMillisecond;
    EXPECT_EQ(worker.periods, (decltype(worker.periods){{20 * kSecond, end}}));
    EXPECT_EQ(worker.start, kNoon + end + step);
  }
}

}  // namespace
}  // namespace rk::stats
