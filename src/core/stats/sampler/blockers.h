// Who is at the root of each queue for a lock. Tested in test/unit/stats/blockers_test.cpp.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "core/stats/session/lock_takers.h"

namespace rk::stats {

// What one process holds of one lock, and what it waits for. Modes are the server's numbers, and a set of
// them has the bit of each.
struct Lock {
  enum class Kind : uint8_t { kTable, kRow, kTransaction, kOther };

  std::array<uint64_t, 2> tag;
  Kind kind;
  uint32_t table;  // Of a table or a row.
  int32_t pid;     // A parallel worker has its leader's, and a prepared transaction 0.
  uint16_t held;
  uint8_t awaited;     // Or 0.
  uint16_t conflicts;  // With the awaited mode.
  Time wait_start;
};

struct Blocker {
  int32_t pid;
  int32_t next_pid;  // Of the session right behind it.
  // What that session wants: the blocker used one of these tables in one of these modes.
  std::vector<uint32_t> tables;
  uint16_t modes;

  // Keeps the tables that `statement` of the session behind it uses, if it uses any of them.
  void narrow_to(uint64_t statement, std::span<const LockTakers::Taker> takers);

  // The statement that took the lock, or null.
  const LockTakers::Taker* taker_among(std::span<const LockTakers::Taker> takers) const;
};

// By the pid of each waiter. In a deadlock, the root is the last session before the circle closes.
std::unordered_map<int32_t, Blocker> find_blockers(std::span<const Lock> locks);

}  // namespace rk::stats
