#include "cli/report/report.h"

#include "cli/commands/commands.h"
#include "cli/input/filter.h"
#include "cli/input/logs.h"
#include "cli/library.h"
#include "cli/report/from_log.h"

namespace rk::cli {

void run_report(const Options& options, Output& out, Messages& messages) {
  const uint32_t folds = folds_named(options.folds);
  Filter filter(options.filter);
  std::optional<Baseline> baseline;
  if (options.baseline) baseline = load_baseline(*options.baseline, folds);

  Totals totals(options);
  FromLog from_log(options, folds, totals);
  LogConsumer consumer;
  consumer.unit = options.examples ? RK_LOG_WITH_PARAMETERS : RK_LOG_CALLS_AND_NOTES;
  consumer.may_quote = options.examples;
  consumer.take = [&](const std::string&, const rk_log_entry& entry) {
    if (const std::optional<Window> window = filter.window_for(entry)) from_log.add(entry, *window);
  };
  const uint64_t files = read_logs(options, consumer, messages);
  if (files == 0) return;
  filter.warn(messages, !totals.shapes().empty());

  std::vector<Finding> incidents = from_log.finish();
  const Reading reading{.files = files,
                        .filters = filter.descriptions(),
                        .errors = messages.errors(),
                        .warnings = messages.warnings(),
                        .notes = from_log.notes(),
                        .incidents = std::move(incidents)};
  write_report(Report(options, totals, reading, baseline ? &*baseline : nullptr), out, messages);
}

}  // namespace rk::cli
