// The rows that each SQL function gives for one account. docs/reference/statistics.md has their columns.
#pragma once

#include "core/stats/history/stored_range.h"
#include "core/stats/rows/cells.h"
#include "core/stats/table/examples.h"

namespace rk::stats {

// The values are those of rk_view in the C header.
enum class View : uint8_t {
  kShapes,
  kErrors,
  kSources,
  kWaits,
  kPlans,
  kLoops,
  kTransactions,
  kHistory,
  kFindings,
  kPeriods,
  kStatus
};

Parts parts_of(View view);

struct RowContext {
  const Period& period;
  bool is_totals;  // Then rates come from the recent sums, and else from the whole period.
  Examples& examples;
};

// For all but the last three views.
void add_rows(View view, const RowContext& context, const Key& key, const Account& account, Cells& cells);

}  // namespace rk::stats
