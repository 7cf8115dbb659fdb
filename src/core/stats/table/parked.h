#pragma once

#include <cstddef>
#include <cstdint>

#include "core/stats/table/table.h"

namespace rk::stats {

struct Tables {
  Table& of(const Key& key) { return key.is_transaction ? transactions : shapes; }

  Table shapes;
  Table transactions;
};

// Updates that found their entry in use. Instead of queuing for it, a session leaves them in its slot, for
// its next call, the worker or a reader to add. All but is_empty need the slot's lock.
class Parked {
 public:
  static constexpr size_t kMaxMentions = 16;

  bool is_empty() const { return size_ == 0; }

  // False if there is no room.
  bool park(const Update& update);

  // Unless it `waits`, it stops at an entry that is in use.
  void deliver(Tables& tables, bool waits);

 private:
  Relaxed<uint32_t> size_;
  std::byte bytes_[3072];
};

}  // namespace rk::stats
