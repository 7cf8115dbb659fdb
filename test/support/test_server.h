// The statistics of a server, in ordinary memory, and a client that is driven by hand.
#pragma once

#include <cstdlib>
#include <memory>
#include <string>

#include "core/stats/session/session.h"

namespace rk::testing {

using namespace rk::stats;

inline constexpr uint32_t kDatabase = 5;
inline constexpr Time kNoon = 9000 * 24 * kHour;

class TestServer {
 public:
  explicit TestServer(uint32_t max_shapes = 100, uint32_t sessions = 4)
      : block_(std::aligned_alloc(kCacheLine, Shared::bytes_for(max_shapes, sessions)), std::free),
        shared(*Shared::make(block_.get(), max_shapes, sessions, kNoon)) {}

  Period totals() const {
    Period period;
    for (Slot& slot : shared.slots) slot.deliver_parked(shared.tables);
    shared.tables.shapes.copy_to(period, kBothSides, Parts::all(), kNoon);
    shared.tables.transactions.copy_to(period, kBothSides, Parts::all(), kNoon);
    return period;
  }

 private:
  std::unique_ptr<void, decltype(&std::free)> block_;

 public:
  Shared& shared;
};

inline Key key_of(std::string_view statement) {
  Interrupt never;
  return {fingerprint_of(statement, 0, false, never), kDatabase};
}

class TestClient {
 public:
  explicit TestClient(TestServer& server, size_t slot = 0)
      : session(server.shared, slot,
                {static_cast<int32_t>(100 + slot), kDatabase, 6, Encoding(Encoding::kUtf8)}, settings) {
    tags.add("route");
    tags.add("job");
    now = kNoon;
  }

  // A message arrives after a pause of a second.
  TestClient& arrive() {
    arrival = now += kSecond;
    return *this;
  }

  TestClient& work(Time time) {
    now += time;
    return *this;
  }

  // The server's hook. A portal makes it an Execute.
  const Limit* begin(std::string_view text, Role role = Role::kQuery, Time portal = 0,
                     std::string_view earlier = {}) {
    Interrupt never;
    return session.begin({text, text, role, portal != 0, 0, earlier, arrival, portal, user.c_str(), "shop"},
                         true, never);
  }

  Answer answer() const { return {arrival, now, 0, 0}; }
  void fail(std::string_view sqlstate) { session.failed(answer(), sqlstate, user.c_str(), "shop"); }
  void ready(bool is_in_transaction = false) { session.ready(arrival, is_in_transaction, clock); }

  // A whole simple query.
  void run(std::string_view text, Time time, Role role = Role::kQuery, bool stays_in_transaction = false) {
    arrive().begin(text, role);
    session.completed(work(time).answer(), 0, 1, false, true);
    ready(stays_in_transaction);
  }

  // Gives the portal.
  Time bind(Time time) {
    session.bound(arrive().work(time).answer());
    return arrival;
  }

  static Time clock() { return now; }
  static inline Time now = kNoon;

  Time arrival = 0;
  std::string user = "ann";
  TrackedTags tags;
  Limits no_limits{0};
  Settings settings{.tags = &tags, .limits = &no_limits};
  Session session;
};

}  // namespace rk::testing
