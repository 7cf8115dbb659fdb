// What only a server tells. The figures are the core's, and times are microseconds since 1970.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/report/causes.h"
#include "core/stats/model/figures.h"

namespace rk::cli {

inline double ms_of(const stats::Figures& figures, stats::Figure figure) {
  return static_cast<double>(figures[figure]) / stats::kMillisecond;
}

struct Wait {
  std::string type;
  std::string event;
  double ms = 0;
};

struct Plan {
  uint64_t fingerprint;
  std::string text;
  stats::Figures figures;

  double mean_ms() const {
    return ms_of(figures, stats::kPlanTime) /
           static_cast<double>(std::max<int64_t>(figures[stats::kPlanCalls], 1));
  }
};

struct Loop {
  uint64_t parent;
  std::string parent_text;
  std::string application;
  Tags tags;
  stats::Figures figures;
};

struct Transaction {
  uint64_t fingerprint;
  std::vector<uint64_t> shapes;
  std::vector<std::string> texts;
  std::string application;
  Tags tags;
  stats::Figures figures;
};

// "Lock:relation", "CPU"
inline std::string wait_name(std::string_view type, std::string_view event) {
  return std::string(type).append(event.empty() ? "" : ":").append(event);
}

}  // namespace rk::cli
