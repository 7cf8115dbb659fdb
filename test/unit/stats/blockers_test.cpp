#include "core/stats/sampler/blockers.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "support/lock_table.h"

namespace rk::stats {
namespace {

using namespace testing::locks;
using Roots = std::map<int32_t, int32_t>;

Roots roots_of(const std::vector<Lock>& locks) {
  Roots roots;
  for (const auto& [waiter, blocker] : find_blockers(locks)) roots[waiter] = blocker.pid;
  return roots;
}

TEST(Blockers, AReaderBehindAMigrationBlamesTheReaderBeforeIt) {
  const std::vector<Lock> locks = {awaits(3, kTable, 9, kRead, 20), holds(1, kTable, 9, kRead),
                                   awaits(2, kTable, 9, kAlter, 10), holds(4, kTable, 8, kAlter)};
  EXPECT_EQ(roots_of(locks), (Roots{{2, 1}, {3, 1}}));
  EXPECT_EQ(find_blockers(locks).at(3).modes, locks[2].conflicts);
}

TEST(Blockers, AQueueForARowLeadsToItsTransactionAndTable) {
  const std::vector<Lock> locks = {
      holds(1, kTransaction, 500, kExclusive), holds(2, kTable, 8, kWrite),
      holds(2, kRow, 9, kExclusive),           awaits(2, kTransaction, 500, kShare, 10),
      awaits(3, kRow, 9, kExclusive, 20),      awaits(4, kRow, 9, kExclusive, 0)};
  EXPECT_EQ(roots_of(locks), (Roots{{2, 1}, {3, 1}, {4, 1}}));
  EXPECT_EQ(find_blockers(locks).at(4).tables, std::vector<uint32_t>{9});
}

TEST(Blockers, NobodyBlocksHimselfOrWithoutAConflict) {
  Lock upgrade = awaits(1, kTable, 9, kAlter, 10);
  upgrade.held = 1 << kRead;
  EXPECT_EQ(roots_of({upgrade, holds(2, kTable, 9, kRead)}), (Roots{{1, 2}}));
  EXPECT_EQ(roots_of({upgrade, holds(1, kTable, 9, kRead)}), Roots());
  EXPECT_EQ(roots_of({awaits(1, kTable, 9, kRead, 10), holds(2, kTable, 9, kWrite)}), Roots());
}

// Each session holds one lock, and may wait for that of any other.
TEST(Blockers, AgreeWithAWalkInChainsAndDeadlocks) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    const auto sessions = static_cast<int32_t>(2 + random() % 12);
    std::vector<Lock> locks;
    Roots next, roots;
    for (int32_t pid = 1; pid <= sessions; ++pid) {
      locks.push_back(holds(pid, kOther, pid, kExclusive));
      const auto other = static_cast<int32_t>(1 + random() % sessions);
      if (other != pid && random() % 5 > 0)
        locks.push_back(awaits(pid, kOther, next[pid] = other, kShare, pid));
    }
    for (const auto& [waiter, first] : next) {
      std::vector<int32_t> path = {waiter, first};
      while (next.contains(path.back()) && std::ranges::count(path, next[path.back()]) == 0)
        path.push_back(next[path.back()]);
      roots[waiter] = path.back();
    }
    std::shuffle(locks.begin(), locks.end(), random);
    ASSERT_EQ(roots_of(locks), roots) << round;
  }
}

TEST(Blockers, TheTakerIsTheLastThatConflictsAndRatherNoCheckOfAKey) {
  const std::vector<LockTakers::Taker> takers = {{{9, kWrite, false}, 1, 0},
                                                 {{9, kLockRows, true}, 2, 0},
                                                 {{8, kWrite, false}, 3, 0},
                                                 {{9, kRead, false}, 4, 0}};
  Blocker writer{1, 2, {8, 9}, 0x1FC};
  EXPECT_EQ(writer.taker_among(takers), &takers[2]);
  writer.narrow_to(99, takers);
  EXPECT_EQ(writer.taker_among(takers), &takers[2]);
  writer.narrow_to(1, takers);
  EXPECT_EQ(writer.taker_among(takers), takers.data());
  EXPECT_EQ((Blocker{1, 2, {9}, kConflicts[kAlter]}.taker_among(takers)), &takers[3]);
  EXPECT_EQ((Blocker{1, 2, {7}, kConflicts[kAlter]}.taker_among(takers)), nullptr);
}

}  // namespace
}  // namespace rk::stats
