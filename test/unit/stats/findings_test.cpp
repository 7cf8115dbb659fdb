#include "core/stats/findings/findings.h"

#include <gtest/gtest.h>

#include <random>

namespace rk::stats {
namespace {

using namespace std::string_literals;
using Names = std::vector<std::string>;

// The shapes, each of which has its name as its text.
const Names kShapes = {"", "read", "write", "other", "commit", "select * from rk_shapes()"};
constexpr uint64_t kRead = 1, kWrite = 2, kOther = 3, kCommit = 4, kReader = 5;

struct Calls {
  uint64_t shape = kRead;
  int64_t count = 100;
  Time each = kMillisecond;
  std::string tenant = "t1";
  std::string plan = "Index Scan using by_id on pots";
  std::string sqlstate{};
  int64_t temp_bytes = 0;
};

// One period, as a test fills it.
class Step {
 public:
  Step(Period& period, int number) : number(number), period_(period) {}

  bool is_in(int first, int end) const { return number >= first && number < end; }

  void send(const Calls& calls) {
    if (calls.count == 0) return;
    Figures figures;
    figures[kCalls] = figures[kPlanCalls] = calls.count;
    figures[kErrors] = calls.sqlstate.empty() ? 0 : calls.count;
    figures[kTime] = figures[kPlanTime] = figures[kBusyTime] = figures[kWaitTime] = calls.count * calls.each;
    figures[kMaxTime] = calls.each;
    figures[kTempBytes] = calls.count * calls.temp_bytes;
    figures[kFirstSeen] = figures[kLastSeen] = period_.span.start + ++order_;
    Account& account = add(calls.shape, figures);
    account.detail(kSource, 0, "schema\0"s + calls.tenant).figures.add(figures);
    account.detail(kPlan, hash_of(calls.plan), calls.plan).figures.add(figures);
    if (calls.sqlstate.empty()) {
      account.counts()[bucket_of(calls.each)] += calls.count;
    } else {
      account.detail(kError, 0, calls.sqlstate).figures.add(figures);
    }
  }

  void block(uint64_t taker, uint64_t waiter, Time time, Time longest) {
    const std::string holder = "idle in transaction\0billing"s;
    add(taker, with({{kBlockingTime, time}, {kMaxBlockedTime, longest}}))
        .detail(kSender, 0, holder)
        .figures[kBlockingTime] += time;
    add(waiter, with({{kLockTime, time}}))
        .detail(kWait, taker, "Lock\0tuple\0"s + holder)
        .figures[kWaitTime] += time;
  }

  void loop(uint64_t child, uint64_t parent, int64_t calls, Time time) {
    const Figures figures = with({{kLoops, 1}, {kLoopCalls, calls}, {kLoopTime, time}});
    add(child, figures).detail(kLoop, parent, "\0shop"s).figures.add(figures);
  }

  void pause(uint64_t shape, Time time) { add(shape, with({{kPauseTime, time}})); }

  void keep_running(uint64_t shape, Time so_far) {
    add(shape, with({{kBusyTime, period_.span.recorded}, {kMaxTime, so_far}}));
  }

  int number;

 private:
  static Figures with(std::initializer_list<std::pair<Figure, int64_t>> values) {
    Figures figures;
    for (const auto& [figure, value] : values) figures[figure] = value;
    return figures;
  }

  Account& add(uint64_t shape, const Figures& figures) {
    Account& account = period_.accounts[{shape, 1}];
    account.text = {kShapes[shape], true};
    account.figures.add(figures);
    return account;
  }

  Period& period_;
  Time order_ = 0;
};

class Story : public Timeline {
 public:
  Story(int periods, Time length, const std::function<void(Step&)>& fill)
      : periods_(periods), shown_(periods) {
    for (int number = 0; number < periods; ++number) {
      periods_[number].span = {kHour + number * length, kHour + (number + 1) * length, length};
      Step step(periods_[number], number);
      fill(step);
    }
  }

  size_t size() const override { return shown_; }
  Span span(size_t index) const override { return periods_[index].span; }
  void add_to(Period& sum, size_t index, const Parts& parts) override { sum.add(periods_[index], parts); }

  // Of the periods from `first` up to `end`.
  std::vector<Finding> findings(size_t first, size_t end = SIZE_MAX) {
    Interrupt never;
    shown_ = std::min(end, periods_.size());
    return find_findings(
        *this, span(first).start, [](Time time) { return std::to_string((time - kHour) / kSecond); }, never);
  }

  Names names(size_t first, size_t end = SIZE_MAX) {
    Names names;
    for (const Finding& finding : findings(first, end))
      names.push_back(std::string(finding.kind) + " " + finding.text.bytes);
    return names;
  }

 private:
  std::vector<Period> periods_;
  size_t shown_;
};

// It goes on for 4 periods, in place of steady reads. It must be found after any time before it, in its own
// range and in all of a young server's.
void expect_incident(const Names& names, const std::function<void(Step&)>& incident) {
  for (const int before : {3, 20, 100}) {
    Story story(before + 6, kSecond, [&](Step& step) {
      step.send({.shape = kOther});
      step.is_in(before, before + 4) ? incident(step) : step.send({});
    });
    EXPECT_EQ(story.names(before), names) << before;
    EXPECT_EQ(story.names(0), names) << before;
    EXPECT_EQ(story.names(0, before), Names()) << before;
  }
}

TEST(Findings, ALockReplacesWhatItDoesToOthers) {
  expect_incident({"lock write"}, [](Step& step) {
    step.send({.count = 5, .each = kSecond, .plan = "Seq Scan on pots"});
    step.send({.count = 5, .each = kSecond, .sqlstate = "57014"});
    step.block(kWrite, kRead, 10 * kSecond, kSecond);
  });
}

TEST(Findings, ALockReplacesCallsThatEndInALaterPeriod) {
  Story story(20, kSecond, [](Step& step) {
    if (step.number < 10) step.send({});
    if (step.is_in(12, 14)) step.block(kWrite, kRead, 4 * kSecond, kSecond);
    if (step.number == 14) step.send({.count = 2, .each = 2 * kSecond});
    if (step.number == 14) step.send({.count = 2, .each = 2 * kSecond, .sqlstate = "55P03"});
  });
  EXPECT_EQ(story.names(11), Names{"lock write"});
}

TEST(Findings, BriefWaitsAreALockOnceCallsTimeOut) {
  expect_incident({"lock write"}, [](Step& step) {
    step.send({.count = 3, .each = 100 * kMillisecond, .sqlstate = "55P03"});
    step.block(kWrite, kRead, 300 * kMillisecond, 100 * kMillisecond);
  });
}

TEST(Findings, ADeadlockIsALock) {
  expect_incident({"lock write"},
                  [](Step& step) { step.send({.shape = kWrite, .count = 2, .sqlstate = "40P01"}); });
}

TEST(Findings, APlanReplacesSlowerItsTenantAndItsTimeouts) {
  expect_incident({"plan read"}, [](Step& step) {
    step.send({});
    step.send({.count = 10, .each = 200 * kMillisecond, .tenant = "t77", .plan = "Seq Scan on pots"});
    step.send(
        {.count = 5, .each = kSecond, .tenant = "t77", .plan = "Seq Scan on pots", .sqlstate = "57014"});
  });
}

TEST(Findings, ANewPlanIsNotBlamedIfTheOldOneIsAsSlow) {
  expect_incident({"slower read"}, [](Step& step) {
    step.send({.count = 10, .each = 50 * kMillisecond});
    step.send({.count = 90, .each = 50 * kMillisecond, .plan = "Seq Scan on pots"});
  });
}

TEST(Findings, APlanThatChangesWithinTheFirstPeriod) {
  Story story(1, kMinute, [](Step& step) {
    step.send({});
    step.send({.each = 20 * kMillisecond, .plan = "Limit\n  Seq Scan on pots"});
  });
  EXPECT_EQ(
      story.findings(0).at(0).message,
      "From 0 to 0, 100 calls took 20 ms each instead of 1.0 ms with another plan. It has Seq Scan on pots "
      "where it had Index Scan using by_id on pots.");
}

TEST(Findings, ALoopReplacesItsCalls) {
  expect_incident({"loop write"}, [](Step& step) {
    step.send({});
    step.send({.shape = kWrite, .count = 900});
    step.loop(kWrite, kRead, 900, kSecond);
  });
}

TEST(Findings, ALoopReplacesItsCallsAlsoIfItEndsLater) {
  Story story(20, kSecond, [](Step& step) {
    if (step.is_in(10, 13)) step.send({.count = 900});
    if (step.number == 14) step.loop(kRead, kOther, 2700, 3 * kSecond);
  });
  EXPECT_EQ(story.names(9), Names{"loop read"});
}

TEST(Findings, ALoopThatWasAlwaysThereIsNotNewForBeingHeldUpOnce) {
  for (const int held_up : {8, 100, 400}) {
    Story story(600, kSecond, [&](Step& step) {
      step.send({.count = 25});
      step.loop(kRead, kOther, 25, step.number == held_up ? kSecond / 2 : kSecond / 80);
    });
    EXPECT_EQ(story.names(0), Names{}) << held_up;
  }
}

TEST(Findings, Pauses) {
  expect_incident({"idle read"}, [](Step& step) {
    step.send({});
    step.pause(kRead, kSecond);
  });
}

TEST(Findings, ErrorsReplaceTheirRetriesAndTheRestOfTheirTransactions) {
  expect_incident({"errors read"}, [](Step& step) {
    step.send({.count = 2000, .sqlstate = "42703"});
    step.send({.shape = kWrite, .count = 20, .sqlstate = "25P02"});
  });
}

TEST(Findings, ASlowTenant) {
  expect_incident({"source read"}, [](Step& step) {
    step.send({});
    step.send({.count = 10, .each = 100 * kMillisecond, .tenant = "t77"});
  });
}

TEST(Findings, ABusyTenant) {
  expect_incident({"source read"}, [](Step& step) {
    step.send({});
    step.send({.count = 2000, .tenant = "t77"});
  });
}

TEST(Findings, NoTenantIsBlamedIfAllAreSlowOrBusy) {
  expect_incident({"slower read"}, [](Step& step) {
    step.send({.count = 10, .each = 50 * kMillisecond});
    step.send({.count = 90, .each = 50 * kMillisecond, .tenant = "t77"});
  });
  expect_incident({"calls read"}, [](Step& step) {
    for (const char* tenant : {"t1", "t2", "t3"}) step.send({.count = 1000, .tenant = tenant});
  });
}

TEST(Findings, MoreCallsReplaceTheSlownessAndTheCommitsThatTheyBring) {
  expect_incident({"calls read"}, [](Step& step) {
    step.send({.count = 3000, .each = 15 * kMillisecond});
    step.send({.shape = kCommit, .count = 3000, .each = 20 * kMillisecond});
  });
}

TEST(Findings, ANewHeavyShapeButNotALightOneNorOurOwn) {
  Story story(20, kSecond, [](Step& step) {
    if (step.number < 15) return;
    step.send({.each = 5 * kMillisecond});
    step.send({.shape = kWrite, .count = 20});
    step.send({.shape = kReader, .each = 5 * kMillisecond});
  });
  EXPECT_EQ(story.names(15), Names{"calls read"});
}

TEST(Findings, SlowerCallsAfterARestAreNotMoreCalls) {
  Story story(20, kSecond, [](Step& step) {
    if (step.number == 10) step.send({.count = 100, .each = 5 * kMillisecond});
    if (step.is_in(14, 18)) step.send({.count = 50, .each = 20 * kMillisecond});
  });
  EXPECT_EQ(story.names(13), Names{"slower read"});
}

TEST(Findings, ABurstOnTheBorderOfTwoPeriodsIsNoLowRate) {
  Story story(20, kSecond, [](Step& step) {
    if (step.is_in(10, 12)) step.send({.count = step.number == 10 ? 1 : 9, .each = 30 * kMillisecond});
    if (step.is_in(14, 16)) step.send({.count = 10, .each = 95 * kMillisecond});
  });
  EXPECT_EQ(story.names(13), Names{"slower read"});
}

TEST(Findings, QuickCallsInItsFirstPeriodDoNotHideIt) {
  Story story(10, kSecond, [](Step& step) {
    if (step.number <= 5) step.send({.count = 10000, .each = 50});
    if (step.number >= 5) step.send({.count = 20, .each = 50 * kMillisecond});
  });
  EXPECT_EQ(story.findings(5).at(0).message, "From 5 to 10, 80 calls took 50 ms each instead of 0.05 ms.");
}

// From minute 200 on, one call in 100 takes 90 ms, which does not even double the mean.
Story story_of_a_tail(int minutes, const std::string& tenant = "t1") {
  return {215, kMinute, [&](Step& step) {
            step.send({.count = 5940});
            step.send({.count = 60,
                       .each = (step.is_in(200, 200 + minutes) ? 90 : 2) * kMillisecond,
                       .tenant = tenant});
          }};
}

TEST(Findings, ASlowTailThatLasts) {
  Story story = story_of_a_tail(15);
  EXPECT_EQ(story.findings(190, 203).at(0).message,
            "From 12000 to 12180, the slowest 0.5% of 18,000 calls took at least 89 ms instead of 2.0 ms.");
  for (const size_t first : {100, 200, 210}) EXPECT_EQ(story.names(first), Names{"slower read"}) << first;
  EXPECT_EQ(story_of_a_tail(15, "t77").names(200), Names{"source read"});
  EXPECT_EQ(story_of_a_tail(2).names(195), Names());
}

TEST(Findings, NoneForATailThatWasAlwaysSlowOrComesEachHour) {
  for (const int minutes : {5, 60}) {
    Story story(240, kMinute, [&](Step& step) {
      step.send({.count = 5940});
      step.send({.count = 60, .each = (step.number % 60 < minutes ? 90 : 2) * kMillisecond});
    });
    EXPECT_EQ(story.names(175, 190), Names()) << minutes;
  }
}

TEST(Findings, SuddenChangesInTheRangeOfTheAlerts) {
  Story story(200, kMinute, [](Step& step) {
    step.send({.count = step.number < 198 ? 60 : 300000, .each = step.number < 198 ? 300 : 20});
    step.send({.shape = kWrite, .count = 60000, .each = 100});
    if (step.number == 199) step.send({.shape = kWrite, .count = 300, .each = 100, .sqlstate = "23505"});
    if (step.is_in(191, 199)) step.keep_running(kOther, (step.number - 190) * kMinute);
  });
  EXPECT_EQ(story.names(185), (Names{"long other", "calls read", "errors write"}));
}

TEST(Findings, ASpillNeedsLessOfARise) {
  for (const int64_t bytes : {0, 5 << 20}) {
    Story story(10, kSecond, [&](Step& step) {
      step.send({.count = 4,
                 .each = (step.number < 5 ? 100 : 170) * kMillisecond,
                 .temp_bytes = step.number < 5 ? 0 : bytes});
    });
    const std::vector<Finding> found = story.findings(5);
    ASSERT_EQ(found.size(), bytes > 0 ? 1U : 0U);
    EXPECT_TRUE(bytes == 0 || found[0].message.ends_with("It spills 5.0 MB a call to temporary files."));
  }
}

TEST(Findings, ALongCallAndAnOpenTransactionNeverBecomeUsual) {
  Story story(300, kMinute, [](Step& step) {
    step.keep_running(kRead, (step.number + 1) * kMinute);
    step.pause(kWrite, kMinute);
    step.block(kOther, kCommit, kMinute / 2, (step.number + 1) * kMinute);
  });
  EXPECT_EQ(story.names(240), (Names{"long read", "idle write", "lock other"}));
}

TEST(Findings, LongCallsOneAfterAnotherAreUsual) {
  Story story(100, kMinute, [](Step& step) {
    step.number % 3 == 2 ? step.send({.count = 1, .each = 3 * kMinute})
                         : step.keep_running(kRead, 90 * kSecond);
  });
  EXPECT_EQ(story.names(40), Names());
}

TEST(Findings, AnIncidentInTheFirstThirdOfAllThatIsKnown) {
  Story story(60, kMinute, [](Step& step) {
    step.send({});
    if (step.number >= 10) step.send({.count = 50, .sqlstate = "23505"});
  });
  EXPECT_EQ(story.names(0), Names{"errors read"});
}

TEST(Findings, ABriefIncidentAsTheFirstThirdEnds) {
  Story story(60, kMinute, [](Step& step) {
    if (step.is_in(18, 23)) step.send({.count = 50, .sqlstate = "23505"});
  });
  EXPECT_EQ(story.names(0), Names{"errors read"});
}

void expect_none_in_any_range(Story& story, size_t from) {
  const size_t size = story.size();
  EXPECT_EQ(story.names(0), Names());
  for (size_t first = from; first < size; first += size / 16 + 1) {
    for (const size_t length : {size_t{1}, size_t{5}, size})
      EXPECT_EQ(story.names(first, first + length), Names()) << first;
  }
}

TEST(Findings, NoneInNoisyTraffic) {
  for (const Time length : {kSecond, kMinute}) {
    for (unsigned seed = 0; seed < 4; ++seed) {
      std::mt19937 random(seed);
      const auto count = [&](double mean) { return std::poisson_distribution<int64_t>(mean)(random); };
      const auto time = [&](double median) {
        return static_cast<Time>(median * std::lognormal_distribution(0.0, 0.3)(random));
      };
      Story story(100, length, [&](Step& step) {
        step.send({.count = count(500), .each = time(2000)});
        step.send({.count = count(0.5), .each = time(90000), .tenant = "t77", .plan = "Seq Scan on pots"});
        step.send({.shape = kWrite, .count = count(40), .each = time(9000)});
        step.send({.shape = kWrite, .count = count(3), .each = time(9000), .sqlstate = "23505"});
        step.send({.shape = kOther, .count = count(0.7), .each = time(100000)});
        step.block(kWrite, kWrite, count(1) * 50 * kMillisecond, 50 * kMillisecond);
      });
      SCOPED_TRACE(seed);
      expect_none_in_any_range(story, 20);
    }
  }
}

TEST(Findings, NoneForAMomentsStallOfTheMachine) {
  Story story(30, kSecond, [](Step& step) {
    step.send({.each = 100});
    if (step.number != 25) return;
    step.send({.count = 4, .each = 200 * kMillisecond});
    step.block(kWrite, kRead, 600 * kMillisecond, 200 * kMillisecond);
  });
  expect_none_in_any_range(story, 20);
}

TEST(Findings, NoneForABenchmarkWhoseMachineGetsQuicker) {
  for (const int64_t factor : {4, 8}) {
    Story story(40, kSecond, [&](Step& step) {
      step.number < 25 ? step.send({.count = 600, .each = 800})
                       : step.send({.count = 600 * factor, .each = 1600 / factor});
    });
    expect_none_in_any_range(story, 20);
  }
}

TEST(Findings, NoneForAJobThatComesAgainAndAgain) {
  struct Rhythm {
    Time length;
    int every;
  };
  for (const auto [length, every] :
       {Rhythm{kSecond, 60}, Rhythm{kMinute, 1}, Rhythm{kMinute, 5}, Rhythm{kMinute, 60}}) {
    Story story(10 * every, length, [every = every](Step& step) {
      step.send({.count = 1000, .each = 100});
      if (step.number == 0 || step.number % every != every / 2) return;
      step.send({.count = 5, .each = kSecond});
      step.block(kWrite, kRead, 5 * kSecond, kSecond);
      step.send({.shape = kOther, .count = 3000});
      step.send({.shape = kWrite, .count = 50, .sqlstate = "23505"});
      step.loop(kOther, kWrite, 3000, 4 * kSecond);
      step.pause(kWrite, 3 * kSecond);
    });
    SCOPED_TRACE(every);
    expect_none_in_any_range(story, 3 * every);
  }
}

}  // namespace
}  // namespace rk::stats
