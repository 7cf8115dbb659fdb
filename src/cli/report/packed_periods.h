// Each listed shape's figures in each period, small enough for a page. Only page/periods.js reads them.
#pragma once

#include <cstddef>
#include <string>

#include "cli/report/report.h"

namespace rk::cli {

// A cell is one row in one period. The row after the report's last has all other shapes, and the period after
// the last has the latencies of the whole report, since a log need not have times.
//
// Both texts are base64 of zlib of LEB128 numbers. `figures` has for each period its number of cells, and for
// each cell: the row, its figures in zigzag form, its first bucket, and its number of bytes in `latencies`.
// Those are the calls in each bucket from the first on.
struct PackedPeriods {
  size_t buckets_per_doubling = 0;  // Fewer than the core's where those would make the page too large.
  size_t cells = 0;
  std::string figures{};
  std::string latencies{};
};

PackedPeriods pack_periods(const Report& report);

}  // namespace rk::cli
