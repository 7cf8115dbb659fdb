// A call or a lock wait near the start or the end of a log may be only a part, of which another log has the
// rest or the whole. This holds such results back, and gives one for each.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <unordered_map>

#include "core/log/overlaps/ledger.h"

namespace rk::log {

class Edges {
 public:
  // Past this, the oldest result is given as it is.
  static constexpr size_t kMaxHeldBytes = size_t{8} << 20;

  explicit Edges(const Ledger& ledger) : ledger_(ledger) {}

  // Null if the result is held, or was given before. `is_at_end` if all of its log has been read.
  EntryPointer pass(EntryPointer result, bool is_at_end);

  // A result that can wait no longer, if any.
  EntryPointer take() { return bytes_ > max_bytes_ ? take_oldest() : nullptr; }

  // No further log follows.
  void finish() { max_bytes_ = 0; }

 private:
  struct Held {
    EntryPointer result;
    uint64_t number;
    size_t bytes;
    // What another result finds it by: its first and its last entry, and its session's open end and start.
    std::array<uint64_t, 4> handles{};
  };

  Held* find(uint64_t handle);
  void hold(EntryPointer result, bool is_at_end);
  EntryPointer release(Held& held);
  EntryPointer take_oldest() { return release(held_.begin()->second); }
  bool goes_on(const Entry& earlier, const Entry& later) const;
  EntryPointer joined_with_held(EntryPointer& result, bool is_at_end);

  const Ledger& ledger_;
  std::map<uint64_t, Held> held_;  // Oldest first.
  std::unordered_map<uint64_t, uint64_t> by_handle_;
  uint64_t last_number_ = 0;
  size_t bytes_ = 0;
  size_t max_bytes_ = kMaxHeldBytes;
};

}  // namespace rk::log
