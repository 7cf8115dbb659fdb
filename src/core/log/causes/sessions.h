// What each session did last, as far as that may explain a later wait.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <unordered_map>

#include "core/log/calls/entry.h"

namespace rk::log {

struct LastStatement {
  std::string query;
  int64_t place = 0;
  int64_t end_place = 0;
  int64_t begin_place = INT64_MAX;  // Of its transaction.
  bool logged_at_start = false;
  // Each of these shows that the session logs all its statements, and so that this one was its last.
  bool in_transaction = false;
  bool logs_selects_at_start = false;
};

// By the last of the statements that were sent together.
bool ends_transaction(std::string_view query);

class Sessions {
 public:
  static constexpr size_t kMaxBytes = size_t{8} << 20;

  void observe(const Entry& entry);

  // Null if it is not known.
  const LastStatement* last_of(uint64_t session) const;

  // Whether any was logged that no threshold would let through.
  bool logs_quick_statements() const { return shortest_ms_ < 1; }
  // No threshold hides a statement that takes this long.
  double shortest_ms() const { return shortest_ms_; }

 private:
  void make_room();

  std::unordered_map<uint64_t, LastStatement> sessions_;
  size_t bytes_ = 0;
  double shortest_ms_ = HUGE_VAL;
};

}  // namespace rk::log
