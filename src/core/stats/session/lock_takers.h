#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "core/stats/session/sources.h"

namespace rk::stats {

struct TableUse {
  uint32_t table;
  uint8_t mode;  // The server's number for the mode of its lock.
  bool is_weak;  // It only keeps rows from going away, as the check of a foreign key does.

  bool operator==(const TableUse&) const = default;
};

// Which statement of the open transaction last used each table in each way. It forgets the oldest first.
class LockTakers {
 public:
  struct Taker {
    TableUse use;
    uint64_t fingerprint;
    uint64_t sender_id;
  };

  void clear() { count_ = 0; }

  void add(TableUse use, uint64_t fingerprint, const Sender& sender) {
    Taker* end = takers_.data() + count_;
    Taker* replaced = std::ranges::find(takers_.data(), end, use, &Taker::use);
    if (replaced == end && count_ < takers_.size()) {
      ++count_;
    } else {
      std::shift_left(replaced == end ? takers_.data() : replaced, end, 1);
    }
    takers_[count_ - 1] = {use, fingerprint, sender.id()};
    if (find_sender(sender.id()) == nullptr) senders_[next_sender_++ % senders_.size()] = sender;
  }

  // The oldest first.
  std::span<const Taker> all() const { return {takers_.data(), count_}; }

  const Sender* find_sender(uint64_t id) const {
    const auto found = std::ranges::find(senders_, id, &Sender::id);
    return found != senders_.end() ? &*found : nullptr;
  }

 private:
  uint32_t count_ = 0;
  uint32_t next_sender_ = 0;
  std::array<Taker, 48> takers_{};
  std::array<Sender, 3> senders_{};
};

}  // namespace rk::stats
