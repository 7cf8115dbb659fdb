#include "core/stats/session/loops.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace rk::stats {
namespace {

constexpr uint64_t kList = 1, kLookup = 2, kOther = 3, kInner = 4;

// For each child and parent, the calls in its loops.
using Found = std::map<std::pair<uint64_t, uint64_t>, int64_t>;

class Client {
 public:
  void send(uint64_t shape, int64_t rows = 1, int64_t calls = 1, Time pause = 200) {
    for (; calls > 0; --calls) {
      const Loops::Step step{shape, rows, now_ + pause, now_ + pause + 100};
      now_ = step.end;
      if (!loops_.skip(step)) loops_.follow(step, Sender(), [this](const Loop& loop) { add(loop); });
    }
  }

  Found found() {
    loops_.end_all([this](const Loop& loop) { add(loop); });
    return found_;
  }

 private:
  void add(const Loop& loop) { found_[{loop.child, loop.parent}] += loop.calls; }

  Loops loops_;
  Time now_ = kHour;
  Found found_;
};

TEST(Loops, OneCallForAboutEachRow) {
  for (const auto& [rows, calls, is_loop] : {std::tuple(10, 10, true),
                                             {21, 20, true},
                                             {30, 60, true},
                                             {100, 60, true},
                                             {9, 9, false},
                                             {100, 10, false},
                                             {20, 200, false},
                                             {1, 50, false}}) {
    Client client;
    client.send(kList, rows);
    client.send(kLookup, 1, calls);
    EXPECT_EQ(client.found(), (is_loop ? Found{{{kLookup, kList}, calls}} : Found())) << rows << " " << calls;
  }
}

TEST(Loops, EveryPageCountsAndEachShapeInIt) {
  Client client;
  for (int page = 0; page < 5; ++page) {
    client.send(kList, 20);
    for (int row = 0; row < 20; ++row) client.send(kLookup), client.send(kOther, 3);
  }
  EXPECT_EQ(client.found(), (Found{{{kLookup, kList}, 100}, {{kOther, kList}, 100}}));
}

TEST(Loops, ALoopInALoop) {
  Client client;
  client.send(kList, 20);
  for (int row = 0; row < 20; ++row) client.send(kLookup, 12), client.send(kInner, 1, 12);
  EXPECT_EQ(client.found(), (Found{{{kLookup, kList}, 20}, {{kInner, kLookup}, 240}}));
}

TEST(Loops, AnEagerLoadInBetweenIsNotTheParent) {
  Client client;
  client.send(kList, 20);
  client.send(kOther, 20);
  client.send(kLookup, 1, 20);
  EXPECT_EQ(client.found(), (Found{{{kLookup, kList}, 20}}));
}

TEST(Loops, PollersAreNone) {
  for (const auto& [calls, pause] :
       {std::pair(15, 100 * kMillisecond), {20, 2 * kSecond}, {500, kMillisecond}}) {
    Client client;
    client.send(kList, 20);
    client.send(kLookup, 1, calls, pause);
    EXPECT_EQ(client.found(), Found()) << calls;
  }
}

TEST(Loops, AQueryIsNotItsOwnParent) {
  Client client;
  client.send(kList, 20, 21);
  EXPECT_EQ(client.found(), Found());
}

TEST(Loops, AShapeThatIsSentAllTheTimeIsFoundFromItsThirdLoop) {
  Client client;
  client.send(kLookup, 1, 50);
  for (int page = 0; page < 5; ++page) client.send(kList, 20), client.send(kLookup, 1, 20);
  EXPECT_EQ(client.found(), (Found{{{kLookup, kList}, 60}}));
}

TEST(Loops, SysbenchIsNone) {
  Client client;
  for (int round = 0; round < 100; ++round) {
    client.send(kLookup, 1, 10);
    for (uint64_t range = 10; range < 14; ++range) client.send(range, 100);
  }
  EXPECT_EQ(client.found(), Found());
}

// So is the connection of a pooler, on which the statements of many clients mix. If a session's first runs
// happen to fit, nothing tells them from loops. Trust is soon lost, and a finding takes 500 calls.
TEST(Loops, ARandomMixOfListsAndLookupsStaysFarFromAFinding) {
  int64_t in_loops = 0;
  for (unsigned seed = 0; seed < 100; ++seed) {
    std::mt19937 random(seed);
    Client client;
    client.send(kLookup, 1, 4);
    for (int call = 0; call < 20000; ++call) {
      const uint64_t draw = random() % (8 + seed % 30);
      draw == 0 ? client.send(kList, 10 + seed % 7 * 5) : client.send(draw == 1 ? kOther : kLookup);
    }
    for (const auto& [pair, calls] : client.found()) in_loops += calls;
  }
  EXPECT_LT(in_loops, 100) << "of two million calls";
}

}  // namespace
}  // namespace rk::stats
