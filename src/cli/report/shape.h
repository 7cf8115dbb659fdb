#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/report/causes.h"
#include "cli/report/latencies.h"
#include "cli/report/server_details.h"

namespace rk::cli {

struct Figures {
  uint64_t calls = 0;  // With those that failed.
  uint64_t errors = 0;
  // All logged time. That of a failed call, or of a parse or fetch apart from its call, is no latency.
  std::optional<double> total_ms;
  Latencies latencies;
  double busy_ms = 0;  // In which calls ran within the report's span, whether or not they ended there.
  uint64_t cursor_fetches = 0;  // Calls whose time is with their cursor's query.
  uint64_t lock_waits = 0;
  double lock_wait_ms = 0;
  uint64_t temp_files = 0;
  uint64_t temp_bytes = 0;
  Seen waited;
  Seen spilled;

  // Those that succeeded, and whose duration the log does not give.
  uint64_t untimed_calls() const {
    return calls - std::min(calls, errors + latencies.calls() + cursor_fetches);
  }
  // A log can have the waits of calls that it does not time.
  double load_ms() const { return std::max(busy_ms, lock_wait_ms); }
  bool is_partly_timed() const { return latencies.calls() > 0 && untimed_calls() > 0; }

  void add_temp_files(uint64_t files, uint64_t bytes);
  void merge(const Figures& other);
};

// The first few distinct names.
class Names {
 public:
  static constexpr size_t kMaxBytes = 300;

  void add(std::string_view name);

  // Sorted. If there were more, "..." is last.
  std::vector<std::string> list() const;
  size_t bytes() const { return names_.capacity(); }

 private:
  std::string names_;  // Each ends in a zero byte.
  bool has_more_ = false;
};

struct Shape {
  // What every call changes comes first, to share lines of the processor's cache.
  uint64_t updates = 0;
  Sources sources;
  Names databases;
  Figures figures;
  uint64_t fingerprint = 0;
  size_t counted_bytes = 0;
  std::string text;
  bool is_text_cut = false;
  // Earlier calls may have been counted among the shapes that did not fit.
  bool is_partial = false;
  bool has_syntax_error = false;
  uint8_t validity = 0;  // The highest rk_log_validity of its calls in a log.
  // Whether the periods have it under its own fingerprint, since a log's follow only so many shapes at a
  // time.
  enum class Course : uint8_t { kWhole, kSkipped, kJoinedLate };
  mutable Course course = Course::kWhole;
  Names users;
  Names applications;
  ErrorCauses error_causes;
  Tally<Blocker> blockers;
  // Each has the heaviest first.
  std::vector<Wait> waits;
  std::vector<Plan> plans;
  std::vector<Loop> loops;
  std::string example;
  std::optional<double> example_ms;

  size_t bytes() const {
    return sizeof(Shape) + text.size() + example.size() + figures.latencies.bytes() + users.bytes() +
           databases.bytes() + applications.bytes() + sources.bytes() + error_causes.bytes() +
           blockers.bytes();
  }

  // The normalizer cannot tell what in invalid SQL is a value: WHERE name = Ann Lee. One success proves it
  // valid.
  bool may_hold_values() const { return has_syntax_error && figures.errors >= figures.calls; }
};

}  // namespace rk::cli
