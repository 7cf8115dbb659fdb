// Turns the core's accounts into the figures and causes of a report.
#pragma once

#include "cli/options.h"
#include "cli/report/totals.h"

namespace rk::cli {

// If `is_narrowed`, the account lacks the durations of some calls.
void add_figures(Figures& figures, const stats::Account& account, bool is_narrowed);

// `whole` has the texts of the shapes that the account names.
void add_details(Shape& shape, const stats::Account& account, const stats::Period& whole,
                 const Options& options, Totals& totals);

// The heaviest first.
std::vector<Transaction> transactions_in(const stats::Period& whole);

}  // namespace rk::cli
