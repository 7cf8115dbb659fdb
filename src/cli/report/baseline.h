// An earlier JSON report.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/input/source.h"

namespace rk::cli {

struct EarlierShape {
  std::optional<std::string> text;
  bool may_hold_values = false;
  bool is_partial = false;
  uint64_t calls = 0;
  uint64_t errors = 0;
  uint64_t timed_calls = 0;
  std::optional<double> total_ms;
  std::optional<double> mean_ms;
};

struct Baseline {
  bool has_earlier_rules = false;
  std::vector<std::string> folds;
  std::vector<std::string> filters;
  std::optional<double> seconds;
  bool lists_every_shape = false;
  bool had_read_errors = false;
  std::map<uint64_t, EarlierShape> shapes;
};

// Throws InputError.
Baseline parse_baseline(Source& json);

// Also checks that its fingerprints can be compared with those under `folds`.
Baseline load_baseline(const std::string& path, uint32_t folds);

}  // namespace rk::cli
