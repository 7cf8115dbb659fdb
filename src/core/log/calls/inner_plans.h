// auto_explain logs a statement within a function before the caller, whose duration holds that time again.
// A plan's context lists its callers, so it ends with the context of each plan around it:
//
//   plan of `SELECT pg_sleep(1)`     CONTEXT:  ... function g() ... function f() ...
//   plan of `SELECT g()`             CONTEXT:  ... function f() ...
//   statement `SELECT f()`
//
// Where the log has no contexts, the times decide.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/calls/entry.h"

namespace rk::log {

// Empty unless the entry is a plan that is known to be within a function.
std::string_view callers_of(const Entry& entry);

// The plans of one session whose caller may yet be logged.
class InnerPlans {
 public:
  bool empty() const { return plans_.empty(); }
  size_t bytes() const { return bytes_; }

  void add(const Entry& plan);

  // For each entry. Gives their time.
  double take_those_within(const Entry& entry);

 private:
  static constexpr size_t kMaxPlans = 128;

  struct Plan {
    std::string callers;
    uint64_t query;  // A hash.
    Timestamp time;
    int64_t place;
    double ms;
  };

  void merge_pairs();
  void drop_last();

  std::vector<Plan> plans_;  // Oldest first.
  size_t bytes_ = 0;
};

}  // namespace rk::log
