// Keeps entries in the order of their first lines while some wait for more text or for a duration.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <vector>

#include "core/log/calls/entry.h"

namespace rk::log {

class EntryQueue {
 public:
  // Past this the oldest entry is to be set aside, so that the others can go on. It comes out when complete.
  static constexpr size_t kMaxQueuedBytes = size_t{8} << 20;
  static constexpr size_t kMaxSetAside = 32768;

  explicit EntryQueue(size_t max_set_aside_bytes) : max_set_aside_bytes_(max_set_aside_bytes) {}

  // A blank entry that waits for its text. It stays in place until all its holds are released.
  Entry& add();

  void release(Entry& entry, Entry::Hold hold);

  // Null if the next one still waits.
  EntryPointer take_complete();

  // Saves the next add() its allocations.
  void recycle(EntryPointer entry);

  bool is_overfull() const { return queued_bytes_ > kMaxQueuedBytes; }
  Entry& set_oldest_aside();

  // While too much is set aside, gives the oldest such entry, once. It is to wait for no duration any more.
  Entry* take_overdue();

 private:
  static constexpr size_t kMaxSpares = 1024;

  EntryFacts blank_{.holds = Entry::kText};  // Copying this is quicker than the compiler's way to clear.
  size_t max_set_aside_bytes_;
  std::deque<EntryPointer> queued_;
  std::map<uint64_t, EntryPointer> set_aside_;  // By ordinal.
  std::deque<EntryPointer> returned_;           // Were set aside, and are complete.
  std::vector<EntryPointer> spares_;
  size_t queued_bytes_ = 0;
  size_t set_aside_bytes_ = 0;
  uint64_t last_ordinal_ = 0;
  uint64_t last_overdue_ = 0;
};

}  // namespace rk::log
