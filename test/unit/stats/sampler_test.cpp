#include "core/stats/sampler/sampler.h"

#include <gtest/gtest.h>

#include <deque>
#include <map>

#include "support/lock_table.h"
#include "support/test_server.h"

namespace rk::stats {
namespace {

using namespace testing::locks;
using testing::kDatabase;
using testing::key_of;
using State = Activity::State;

constexpr Time kTick = 50 * kMillisecond;
constexpr std::string_view kUpdate = "UPDATE pots SET id = 1", kSelect = "SELECT * FROM pots",
                           kOtherQuery = "SELECT 1";

// Ticks by the label of a wait, with | between its fields.
using Waits = std::map<std::string, Time>;

// The session in slot n has the pid n + 1.
class SamplerTest : public ::testing::Test {
 protected:
  SamplerTest() {
    for (int32_t slot = 0; slot < 2; ++slot) {
      sessions.emplace_back(server.shared, slot, Client{slot + 1, kDatabase, 6, Encoding(Encoding::kUtf8)},
                            settings);
      sessions.back().ready(now, false, [] { return Time{0}; });
    }
  }

  void begin(size_t slot, std::string_view text) {
    Interrupt never;
    sessions[slot].begin({text, text, Role::kQuery, false, 0, {}, now, 0, "ann", "shop"}, false, never);
  }

  void end(size_t slot, bool is_in_transaction = false) {
    sessions[slot].completed({now, now, 0, 0}, 0, 0, false, true);
    sessions[slot].ready(now, is_in_transaction, [] { return Time{0}; });
  }

  // Gives how many sessions were to be signalled at the last.
  size_t sample(int times, const std::vector<Activity>& activities, const std::vector<Lock>& locks = {}) {
    size_t signals = 0;
    while (times-- > 0) {
      now += kTick;
      if (sampler.wants_locks(activities, now)) sampler.see_locks(locks, now);
      signals = sampler.sample(activities, now, kTick, settings).size();
    }
    return signals;
  }

  Account account_of(std::string_view text) { return server.totals().accounts[key_of(text)]; }

  Waits waits_of(std::string_view text, uint64_t blocker = kNoFingerprint) {
    Waits waits;
    const Account account = account_of(text);
    for (const Detail* wait : account.details_of(kWait)) {
      std::string label = wait->label;
      std::ranges::replace(label, '\0', '|');
      if (wait->subject == blocker) waits[label] = wait->figures[kWaitTime] / kTick;
    }
    return waits;
  }

  static constexpr Activity kOnCpu{0, false, State::kWorks, nullptr, nullptr},
      kSleeps{0, false, State::kWorks, "Timeout", "PgSleep"}, kIdle{0, false, State::kIdle, nullptr, nullptr},
      kAwaitsTable{0, false, State::kWaitsForTable, "Lock", "relation"};

  Time now = testing::kNoon;
  testing::TestServer server;
  TrackedTags tags;
  Limits limits{0};
  Settings settings{.tags = &tags, .limits = &limits};
  std::deque<Session> sessions;
  Sampler sampler{server.shared};
};

TEST_F(SamplerTest, WorkersCountInTheWaitsButNotInTheLoad) {
  begin(0, kSelect);
  sample(3, {kSleeps, {0, true, State::kWorks, nullptr, nullptr}});
  sample(2, {kOnCpu});
  end(0);
  sample(4, {kIdle});
  EXPECT_EQ(waits_of(kSelect), (Waits{{"CPU|", 5}, {"Timeout|PgSleep", 3}}));
  EXPECT_EQ(account_of(kSelect).figures[kBusyTime], 5 * kTick);
}

TEST_F(SamplerTest, AWaitStaysWithItsStatementIfTheSessionHasGoneOn) {
  begin(0, kSelect);
  Activity seen = kSleeps;
  seen.shape = sampler.shape_in(0);
  end(0);
  begin(0, kOtherQuery);
  sample(1, {seen});
  EXPECT_EQ(waits_of(kSelect), (Waits{{"Timeout|PgSleep", 1}}));
  EXPECT_EQ(waits_of(kOtherQuery), Waits());
}

TEST_F(SamplerTest, SamplesBeforeAnyHookGoToTheStatementThatFollows) {
  begin(0, kOtherQuery);
  end(0);
  sample(3, {kOnCpu});
  begin(0, kSelect);
  end(0);
  begin(0, kOtherQuery);
  end(0);
  sample(1, {kIdle});
  EXPECT_EQ(waits_of(kSelect), (Waits{{"CPU|", 3}}));
  EXPECT_EQ(waits_of(kOtherQuery), Waits());
}

TEST_F(SamplerTest, WorkThatWasNoStatementIsDropped) {
  sample(3, {kOnCpu});
  sample(1, {kIdle});
  begin(0, kSelect);
  sample(1, {kSleeps});
  EXPECT_EQ(waits_of(kSelect), (Waits{{"Timeout|PgSleep", 1}}));
}

TEST_F(SamplerTest, AQueuedStatementIsKnownByItsLetterAndBlamesTheTaker) {
  const TableUse use{9, kAlter, false};
  begin(1, kUpdate);
  sessions[1].use_tables({&use, 1});
  end(1, true);
  begin(1, kOtherQuery);
  end(1, true);
  const std::vector<Lock> locks = {holds(2, kTable, 9, kAlter), awaits(1, kTable, 9, kRead, 1)};
  EXPECT_EQ(sample(2, {kAwaitsTable}, locks), 1U);
  sessions[0].post_letter(kSelect, now, "ann", "shop");
  EXPECT_EQ(sample(4, {kAwaitsTable}, locks), 0U);
  EXPECT_EQ(waits_of(kSelect, key_of(kUpdate).fingerprint),
            (Waits{{"Lock|relation|idle in transaction|shop", 6}}));
  EXPECT_EQ(account_of(kUpdate).figures[kBlockingTime], 6 * kTick);
}

TEST_F(SamplerTest, NamesHoldersThatAreNoClients) {
  begin(0, kSelect);
  sample(2, {kAwaitsTable}, {holds(0, kTable, 9, kAlter), awaits(1, kTable, 9, kRead, 1)});
  sample(1, {kAwaitsTable}, {holds(77, kTable, 9, kAlter), awaits(1, kTable, 9, kRead, 1)});
  EXPECT_EQ(waits_of(kSelect),
            (Waits{{"Lock|relation|prepared transaction", 2}, {"Lock|relation|background process", 1}}));
}

TEST_F(SamplerTest, LooksAtLocksOnlyIfSomeoneWaitsAndSeldomIfTheyAreMany) {
  EXPECT_FALSE(sampler.wants_locks({&kSleeps, 1}, now));
  sampler.see_locks(std::vector<Lock>(20'000, holds(2, kTable, 9, kRead)), now);
  EXPECT_FALSE(sampler.wants_locks({&kAwaitsTable, 1}, now + kTick));
  EXPECT_TRUE(sampler.wants_locks({&kAwaitsTable, 1}, now + kSecond));
}

}  // namespace
}  // namespace rk::stats
