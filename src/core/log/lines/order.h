// Which way an input runs. Many services export the newest record first.
#pragma once

#include <cstddef>
#include <string_view>

#include "core/log/lines/timestamp.h"

namespace rk::log {

struct Order {
  bool is_newest_first = false;
  // As after `tac`: the lines within each message are reversed too. Where each has an envelope, they always
  // are.
  bool has_reversed_lines = false;
};

// What the start of an input shows.
class OrderEvidence {
 public:
  void add_time(const Timestamp& time);
  void add_untimed_statement() { ++untimed_; }
  void add_whole_call() { ++whole_calls_; }
  void add_line(std::string_view line);

  // Whether the lines so far mean the same in either order: each is a call with its duration, or goes on with
  // one.
  bool is_indifferent(size_t messages) const;
  bool lacks_times() const { return !last_time_ && untimed_ > 0; }
  // Sessions write a little out of order, so one step either way proves nothing.
  bool is_surely_oldest_first() const { return forward_steps_ >= 2 * backward_steps_ + 2; }
  Order order() const { return {backward_steps_ > 2 * forward_steps_, lean_to_reversed_ > 0}; }

 private:
  Timestamp last_time_;
  size_t untimed_ = 0;
  size_t whole_calls_ = 0;
  size_t first_lines_ = 0;
  size_t further_lines_ = 0;
  size_t forward_steps_ = 0;
  size_t backward_steps_ = 0;
  int last_clause_ = 0;
  bool is_after_statement_ = true;
  long lean_to_reversed_ = 0;
};

}  // namespace rk::log
