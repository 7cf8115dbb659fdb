// One reading of a server's shape statistics, and what happened between two.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>

namespace rk::cli {

struct Counts {
  int64_t calls = 0;
  int64_t errors = 0;
  double ms = 0;
};

struct ShapeCounters {
  std::string database;
  std::string text;
  double first_seen = 0;
  Counts counts;
  double timed_ms = 0;
  std::optional<double> max_ms;           // Between two readings, only if it has risen.
  std::map<size_t, int64_t> latencies;    // By bucket.
  std::map<std::string, int64_t> errors;  // By SQLSTATE.
  std::map<std::pair<std::string, std::string>, Counts> sources;  // By kind and name.
};

// The database, and the fingerprint unless it is the row for all that is not listed.
using ShapeKey = std::pair<int64_t, std::optional<uint64_t>>;

struct Counters {
  double taken_at = 0;  // In seconds, on the server's clock.
  std::string started_at;
  std::map<ShapeKey, ShapeCounters> shapes;
};

struct Difference {
  bool was_reset = false;
  std::map<ShapeKey, ShapeCounters> shapes;  // No figure is negative.
};

Difference difference_between(const Counters& before, const Counters& after);

}  // namespace rk::cli
