// The commands. They tell `messages` what goes wrong with one input, and throw what ends the run.
#pragma once

#include "cli/options.h"
#include "cli/output/messages.h"
#include "cli/output/output.h"

namespace rk::cli {

void run_report(const Options& options, Output& out, Messages& messages);
// These two are `report --server` and `live`.
void run_history(const Options& options, Output& out, Messages& messages);
void run_live(const Options& options, Output& out, Messages& messages);
void run_entries(const Options& options, Output& out, Messages& messages);
void run_normalize(const Options& options, Output& out, Messages& messages);

}  // namespace rk::cli
