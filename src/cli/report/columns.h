// The figures of a shape, in the order in which every format shows them.
#pragma once

#include <optional>
#include <string_view>

#include "cli/report/shape.h"

namespace rk::cli {

struct Column {
  std::string_view name;   // For --order and headings.
  std::string_view field;  // In JSON and CSV.
  // One of these gives its value.
  uint64_t (*count)(const Figures&) = nullptr;
  std::optional<double> (*ms)(const Figures&) = nullptr;

  std::optional<double> value(const Figures& figures) const {
    return count != nullptr ? static_cast<double>(count(figures)) : ms(figures);
  }
};

template <unsigned kPercent>
std::optional<double> percentile_of(const Figures& figures) {
  return figures.latencies.percentile_ms(kPercent);
}

inline constexpr Column kColumns[] = {
    {"calls", "calls", [](const Figures& figures) { return figures.calls; }},
    {"errors", "errors", [](const Figures& figures) { return figures.errors; }},
    {"timed", "timed_calls", [](const Figures& figures) { return figures.latencies.calls(); }},
    {"total", "total_ms", nullptr, [](const Figures& figures) { return figures.total_ms; }},
    {"mean", "mean_ms", nullptr, [](const Figures& figures) { return figures.latencies.mean_ms(); }},
    {"p50", "p50_ms", nullptr, percentile_of<50>},
    {"p95", "p95_ms", nullptr, percentile_of<95>},
    {"p99", "p99_ms", nullptr, percentile_of<99>},
    {"max", "max_ms", nullptr, [](const Figures& figures) { return figures.latencies.max_ms(); }}};

// It only qualifies the durations: it ranks nothing, and is shown only if some calls have none.
inline constexpr std::string_view kTimedColumn = "timed";

}  // namespace rk::cli
