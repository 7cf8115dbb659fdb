#include "cli/report/report.h"

#include <algorithm>
#include <tuple>
#include <unordered_set>

#include "cli/library.h"
#include "cli/output/safe_text.h"
#include "cli/output/words.h"
#include "cli/report/columns.h"
#include "cli/report/earlier_rules.h"

namespace rk::cli {
namespace {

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
    // Calls that never ended have no total, but they did take time.
    const bool never_ended =
        column.name == "total" && figures.calls == 0 && figures.load_ms() > figures.total_ms.value_or(0);
    keys.emplace_back(never_ended ? figures.load_ms() : column.value(figures).value_or(-1),
                      figures.total_ms.value_or(-1), figures.calls, ~fingerprint, &shape);
  }
  std::ranges::sort(keys, std::greater());
  std::vector<const Shape*> rows(std::min(top, keys.size()));
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = std::get<const Shape*>(keys[i]);
  return rows;
}

// A page can be sorted and cut to a span, so it also needs the shapes that lead by another measure or for a
// moment.
void add_notable_rows(Report& report) {
  constexpr size_t kByEachMeasure = 50, kInEachInterval = 3;
  const Totals& totals = report.totals;
  if (report.rows.size() == totals.shapes().size()) return;
  std::unordered_set<const Shape*> listed(report.rows.begin(), report.rows.end());
  const auto add = [&](const Shape* shape) {
    if (shape != nullptr && listed.insert(shape).second) report.rows.push_back(shape);
  };
  for (const Finding& finding : report.findings) add(totals.find(finding.fingerprint));
  for (const char* order : {"errors", "total", "calls", "max"}) {
    const Column& column = *std::ranges::find(kColumns, order, &Column::name);
    for (const Shape* shape : top_shapes(totals, order, kByEachMeasure)) {
      if (column.value(shape->figures).value_or(0) > 0) add(shape);
    }
  }
  for (size_t index = 0; index < totals.periods.size(); ++index) {
    const stats::Period period = totals.periods.at(index, {.texts = false});
    for (const stats::Figure figure : {stats::kBusyTime, stats::kErrors, stats::kCalls}) {
      std::vector<std::pair<int64_t, uint64_t>> order;
      int64_t all = 0;
      for (const auto& [key, account] : period.accounts) {
        order.emplace_back(account.figures[figure], key.fingerprint);
        all += account.figures[figure];
      }
      std::ranges::sort(order, std::greater());
      for (const auto& [amount, fingerprint] :
           std::span(order).first(std::min(order.size(), kInEachInterval))) {
        if (amount > all / 10) add(totals.find(fingerprint));
      }
    }
  }
}

void add_baseline_notes(const Report& report, const Comparison& comparison, std::vector<std::string>& notes) {
  const Baseline& baseline = comparison.baseline();
  if (!baseline.lists_every_shape) {
    notes.emplace_back(
        "The baseline lists only some of its shapes, so one that is called new may have run before.");
  }
  if (baseline.has_earlier_rules) {
    notes.emplace_back(
        "The baseline is of earlier rules, so shapes whose text was corrected are matched by their words. "
        "Where "
        "those rules joined different statements, the baseline's figures are those of all of them.");
  }
  if (baseline.had_read_errors) notes.emplace_back("Some of the baseline's input could not be read.");
  if (baseline.filters != report.reading.filters) {
    notes.push_back("The baseline has other filters: " +
                    (baseline.filters.empty() ? "none" : joined(baseline.filters, ", ")) + ".");
  }
  if (!comparison.span_ratio()) {
    notes.emplace_back(
        "Frequency is compared as numbers of calls: a log has no times, or spans under a second.");
  } else if (comparison.spans_differ()) {
    notes.push_back("This report spans " + grouped(report.totals.seconds().value_or(0)) +
                    " s and the baseline " + grouped(baseline.seconds.value_or(0)) +
                    " s. Frequency is compared as calls a second.");
  }
}

}  // namespace

Report::Report(const Options& options, const Totals& totals, Reading reading, Baseline* baseline)
    : options(options),
      totals(totals),
      reading(std::move(reading)),
      overall(totals.overall()),
      top(top_of(options)),
      rows(top_shapes(totals, options.order, top)) {
  findings = findings_of(*this);
  if (options.format == "html" && !options.top) add_notable_rows(*this);
  if (baseline == nullptr) return;
  if (baseline->has_earlier_rules) carry_over(*baseline, totals, folds_named(options.folds));
  comparison.emplace(*baseline, totals);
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

std::vector<SourcesOfKind> Report::sources_of(const Shape& shape) const {
  const Figures& figures = shape.figures;
  Sender all{std::nullopt, figures.calls, figures.errors, figures.total_ms.value_or(0)};
  std::vector<SourcesOfKind> lists = shape.sources.list(totals.kinds(), all);
  if (is_of_servers() || merges_schemas(folds_named(options.folds)) || figures.calls == 0) return lists;
  // All its calls name the same one.
  all.name = first_schema_in(text_of(shape).value_or(""));
  if (all.name != "") lists.push_back({totals.kinds()[Totals::kSchema], {all}});
  return lists;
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
  notes.insert(notes.end(), reading.notes.begin(), reading.notes.end());
  if (totals.has_dropped()) {
    notes.push_back(
        "There are more shapes than --max-shapes has room for. Minor ones, with " +
        counted(totals.dropped().calls, "call") + " and " + grouped(totals.dropped().total_ms.value_or(0)) +
        " ms, count in the totals alone, and a shape marked partial may lack earlier calls. Raise it, "
        "or try --fold orm,schemas,generated.");
  }
  if (comparison) add_baseline_notes(*this, *comparison, notes);
  return notes;
}

void write_report(const Report& report, Output& out, Messages& messages) {
  const std::string& format = report.options.format;
  if (format == "json") {
    write_json(report, out);
  } else if (format == "html") {
    write_html(report, out);
  } else if (format == "csv") {
    // A table has no place for them.
    for (const std::string& note : report.notes())
      messages.advise("rk-fingerprint: note: " + for_terminal(note));
    write_csv(report, out);
  } else {
    write_text(report, out.columns(), out);
  }
}

}  // namespace rk::cli
