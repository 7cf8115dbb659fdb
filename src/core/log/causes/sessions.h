// What each session did last, as far as that may explain a later wait.
#pragma once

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
  bool logged_at_start = false;
  // Each of these shows that the session logs all its statements, and so that this one was its last.
  bool in_transaction = false;
  bool logs_selects_at_start = false;
};

class Sessions {
 public:
  static constexpr size_t kMaxBytes = size_t{8} << 20;

  void observe(const Entry& entry);

  // Null if it is not known.
  const LastStatement* last_of(uint64_t session) const;

  // Whether any was logged that no threshold would let through.
  bool logs_quick_statements() const { return logs_quick_statements_; }

 private:
  void make_room();

  std::unordered_map<uint64_t, LastStatement> sessions_;
  size_t bytes_ = 0;
  bool logs_quick_statements_ = false;
};

}  // namespace rk::log
