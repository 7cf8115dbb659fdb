#include "cli/report/report.h"

#include "cli/commands/commands.h"
#include "cli/input/filter.h"
#include "cli/input/logs.h"
#include "cli/library.h"
#include "cli/output/safe_text.h"

namespace rk::cli {

void run_report(const Options& options, Output& out, Messages& messages) {
  const uint32_t folds = folds_named(options.folds);
  Filter filter(options.filter);
  std::optional<Baseline> baseline;
  if (options.baseline) baseline = load_baseline(*options.baseline, folds);

  Totals totals(options, folds);
  LogConsumer consumer;
  consumer.unit = RK_LOG_CALLS;
  consumer.may_quote = options.examples;
  consumer.take = [&](const std::string&, const rk_log_entry& call) {
    if (filter.accepts(call)) totals.add(call);
  };
  const uint64_t files = read_logs(options, consumer, messages);
  if (files == 0) return;
  filter.warn(messages);

  const Report report(options, totals, {files, filter.descriptions(), messages.errors(), messages.warnings()},
                      baseline ? &*baseline : nullptr);
  if (options.format == "json") {
    write_json(report, out);
  } else if (options.format == "html") {
    write_html(report, out);
  } else if (options.format == "csv") {
    // A table has no place for them.
    for (const std::string& note : report.notes())
      messages.advise("rk-fingerprint: note: " + for_terminal(note));
    write_csv(report, out);
  } else {
    write_text(report, out.columns(), out);
  }
}

}  // namespace rk::cli
