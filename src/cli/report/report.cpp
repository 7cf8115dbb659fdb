#include "cli/report/report.h"

#include <algorithm>
#include <tuple>

#include "cli/library.h"
#include "cli/output/words.h"
#include "cli/report/columns.h"

namespace rk::cli {
namespace {

// Nearly every application also sends statements that are faster than this.
constexpr double kLikelyThresholdMs = 5;

size_t top_of(const Options& options) {
  const size_t usual = options.format == "html"                              ? 500
                       : options.format == "json" || options.format == "csv" ? 0
                                                                             : 20;
  const size_t top = options.top.value_or(usual);
  return top == 0 ? SIZE_MAX : top;
}

std::vector<const Shape*> top_shapes(const Totals& totals, std::string_view order, size_t top) {
  const Column& column = *std::ranges::find(kColumns, order, &Column::name);
  std::vector<std::tuple<double, double, uint64_t, uint64_t, const Shape*>> keys;
  for (const auto& [fingerprint, shape] : totals.shapes()) {
    const Figures& figures = shape.figures;
    keys.emplace_back(column.value(figures).value_or(-1), figures.total_ms.value_or(-1), figures.calls,
                      ~fingerprint, &shape);
  }
  std::ranges::sort(keys, std::greater());
  std::vector<const Shape*> rows(std::min(top, keys.size()));
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = std::get<const Shape*>(keys[i]);
  return rows;
}

void add_timing_notes(const Report& report, std::vector<std::string>& notes) {
  const Figures& all = report.overall;
  const uint64_t timed = all.latencies.calls();
  if (timed == 0 && all.calls > all.errors) {
    notes.emplace_back(
        "No call has a duration. For those, set log_min_duration_statement = 0 or log_duration = on.");
  } else if (timed + all.errors < all.calls) {
    notes.push_back("Only " + grouped(static_cast<double>(timed)) + " of " + counted(all.calls, "call") +
                    " are timed, perhaps the slowest. Total, share, mean and percentiles cover those alone.");
  } else if (const double fastest = all.latencies.percentile_ms(0).value_or(0);
             fastest >= kLikelyThresholdMs) {
    notes.push_back(
        "No call is much faster than " + grouped(fastest) +
        " ms, so the log probably holds slow statements only. The figures leave faster calls out.");
  }
  if (report.totals.may_have_nested_calls()) {
    notes.emplace_back(
        "Some calls are known only from auto_explain or pgaudit. If these log statements inside functions, "
        "such a "
        "statement counts beside its caller.");
  }
}

void add_baseline_notes(const Report& report, const Comparison& comparison, std::vector<std::string>& notes) {
  const Baseline& baseline = comparison.baseline();
  if (!baseline.lists_every_shape) {
    notes.emplace_back(
        "The baseline lists only some of its shapes, so one that is called new may have run before.");
  }
  if (baseline.had_read_errors) notes.emplace_back("Some of the baseline's input could not be read.");
  if (baseline.filters != report.reading.filters) {
    notes.push_back("The baseline has other filters: " +
                    (baseline.filters.empty() ? "none" : joined(baseline.filters, ", ")) + ".");
  }
  const std::optional<double> span_ratio = comparison.span_ratio();
  if (!span_ratio) {
    notes.emplace_back(
        "Frequency is compared as numbers of calls: a log has no times, or spans under a second.");
  } else if (*span_ratio < 0.9 || *span_ratio > 1.1) {
    notes.push_back("This log spans " + grouped(report.totals.seconds().value_or(0)) +
                    " s and the baseline " + grouped(baseline.seconds.value_or(0)) +
                    " s. Frequency is compared as calls a second.");
  }
}

}  // namespace

Report::Report(const Options& options, const Totals& totals, Reading reading, const Baseline* baseline)
    : options(options),
      totals(totals),
      reading(std::move(reading)),
      overall(totals.overall()),
      top(top_of(options)),
      rows(top_shapes(totals, options.order, top)) {
  if (baseline != nullptr) comparison.emplace(*baseline, totals);
}

std::optional<std::string_view> Report::text_of(const Shape& shape) const {
  if (shape.may_hold_values() && !options.examples) return std::nullopt;
  return shape.text;
}

std::optional<std::string_view> Report::text_of(const ChangedShape& shape) const {
  if (shape.now != nullptr) return text_of(*shape.now);
  if (shape.before->may_hold_values && !options.examples) return std::nullopt;
  return shape.before->text;
}

std::vector<std::string> Report::tables_of(const Shape& shape) const {
  return cli::tables_of(text_of(shape).value_or(""));
}

std::optional<double> Report::time_share(const Figures& figures) const {
  const double all_ms = overall.total_ms.value_or(0);
  return figures.total_ms && all_ms > 0 ? std::optional(*figures.total_ms / all_ms) : std::nullopt;
}

std::optional<double> Report::call_share(const Figures& figures) const {
  if (overall.calls == 0) return std::nullopt;
  return static_cast<double>(figures.calls) / static_cast<double>(overall.calls);
}

std::vector<std::string> Report::notes() const {
  std::vector<std::string> notes;
  if (!reading.errors.empty())
    notes.emplace_back("Some input could not be read. The figures cover the rest.");
  add_timing_notes(*this, notes);
  if (totals.has_dropped()) {
    notes.push_back(
        "There are more shapes than --max-shapes has room for. Minor ones, with " +
        counted(totals.dropped().calls, "call") + " and " + grouped(totals.dropped().total_ms.value_or(0)) +
        " ms, count in the totals alone, and a shape marked partial may lack earlier calls. Raise it, "
        "or try --fold orm2,schemas,generated.");
  }
  if (options.format == "html" && totals.first_time() && totals.calls_without_time() > 0) {
    notes.push_back("The chart leaves out " + counted(totals.calls_without_time(), "call") +
                    " without a time.");
  }
  if (comparison) add_baseline_notes(*this, *comparison, notes);
  if (options.examples) notes.emplace_back("This report holds values from the log.");
  return notes;
}

}  // namespace rk::cli
