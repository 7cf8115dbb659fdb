// A parallel worker logs the errors and audit records of its leader's query once more. csvlog and jsonlog say
// which process is a worker. In the stderr format it has no user, and the postmaster names it once it has
// failed.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <string_view>

#include "core/log/calls/entry_queue.h"
#include "core/log/prefix/prefix.h"

namespace rk::log {

class Workers {
 public:
  explicit Workers(EntryQueue& queue) : queue_(queue) {}

  // For each new entry. An error that may be a worker's is held for a moment.
  void add(Entry& entry, const Fields& fields);
  // For the first line of every message.
  void observe(std::string_view message) {
    if (!held_.empty()) look_for_exit(message);
  }
  void finish();

  // For each complete entry, in order.
  bool is_echo(const Entry& entry);

 private:
  struct Held {
    Entry* entry;
    uint64_t until_message;
  };

  void look_for_exit(std::string_view message);
  void release_oldest();

  EntryQueue& queue_;
  std::deque<Held> held_;
  uint64_t messages_ = 0;
  std::array<uint64_t, 64> audited_queries_{};  // Hashes of the clients' last ones.
  size_t audits_ = 0;
};

}  // namespace rk::log
