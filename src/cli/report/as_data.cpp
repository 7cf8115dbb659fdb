// The report as JSON, as CSV, and as the page that draws its JSON.
#include <cmath>
#include <map>

#include "cli/embedded.h"
#include "cli/library.h"
#include "cli/output/records.h"
#include "cli/report/columns.h"
#include "cli/report/report.h"

namespace rk::cli {
namespace {

constexpr std::string_view kDataMark = "{{report}}";
constexpr int kHistogramStepsPerDecade = 8;

void write_figures(RecordWriter& writer, const Figures& figures) {
  for (const Column& column : kColumns) {
    column.count != nullptr ? writer.integer(column.field, column.count(figures))
                            : writer.number(column.field, column.ms(figures));
  }
}

void write_shape(RecordWriter& writer, const Report& report, const Shape& shape) {
  const std::optional<std::string_view> text = report.text_of(shape);
  const std::string command = command_of(text.value_or(""));
  writer.text("fingerprint", hex(shape.fingerprint));
  write_figures(writer, shape.figures);
  writer.number("time_share", report.time_share(shape.figures));
  writer.number("call_share", report.call_share(shape.figures));
  writer.text("command", command.empty() ? std::nullopt : std::optional(command));
  writer.texts("tables", report.tables_of(shape));
  writer.texts("users", shape.users.list());
  writer.texts("databases", shape.databases.list());
  writer.texts("applications", shape.applications.list());
  writer.flag("syntax_error", shape.may_hold_values());
  writer.flag("partial", shape.is_partial);
  writer.flag("query_is_cut", shape.is_text_cut);
  writer.text("query", text);
  if (report.options.examples) writer.text("example", shape.example);
}

void write_earlier(RecordWriter& writer, const EarlierShape* before) {
  writer.number("baseline_calls", before != nullptr ? std::optional<double>(before->calls) : std::nullopt);
  writer.number("baseline_mean_ms", before != nullptr ? before->mean_ms : std::nullopt);
}

void write_row(RecordWriter& writer, const Report& report, const Shape& shape) {
  write_shape(writer, report, shape);
  if (!report.comparison) return;
  writer.texts("changes", report.comparison->changes_of(shape));
  write_earlier(writer, report.comparison->earlier(shape.fingerprint));
}

void write_error_causes(JsonWriter& json, std::string_view name, const std::vector<ErrorCause>& causes) {
  json.open(name, "[");
  for (const ErrorCause& cause : causes) {
    json.open("", "{");
    json.text("sqlstate", cause.sqlstate.empty() ? std::nullopt : std::optional(cause.sqlstate));
    json.text("message", cause.message);
    json.integer("errors", cause.errors);
    json.close("}");
  }
  json.close("]");
}

void write_waits_and_files(JsonWriter& json, const Report& report, const Figures& figures) {
  const auto write = [&](std::string_view name, uint64_t count) {
    report.is_live() ? json.null(name) : json.integer(name, count);
  };
  write("lock_waits", figures.lock_waits);
  json.number("lock_wait_ms", report.is_live() ? std::nullopt : std::optional(figures.lock_wait_ms));
  write("temp_files", figures.temp_files);
  write("temp_bytes", figures.temp_bytes);
}

// CSV has none of these.
void write_causes(JsonWriter& json, const Report& report, const Shape& shape) {
  write_error_causes(json, "error_causes", shape.error_causes.list(shape.figures.errors));
  write_waits_and_files(json, report, shape.figures);
  json.open("blocked_by", "[");
  for (const Blocker& blocker : shape.blockers.sorted(&Blocker::wait_ms)) {
    json.open("", "{");
    json.text("fingerprint", hex(blocker.fingerprint));
    json.integer("waits", blocker.waits);
    blocker.is_idle ? json.flag("idle", *blocker.is_idle) : json.null("idle");
    json.number("wait_ms", blocker.wait_ms);
    json.text("query", blocker.label);
    json.close("}");
  }
  json.close("]");
  json.open("sources", "[");
  for (const auto& [kind, senders] : report.sources_of(shape)) {
    for (const Sender& sender : senders) {
      json.open("", "{");
      json.text("kind", kind);
      json.text("name", sender.name);
      json.integer("calls", sender.calls);
      json.integer("errors", sender.errors);
      json.number("total_ms", shape.figures.total_ms ? std::optional(sender.total_ms) : std::nullopt);
      json.close("}");
    }
  }
  json.close("]");
}

void write_comparison(JsonWriter& json, const Report& report, const Comparison& comparison) {
  json.open("baseline", "{");
  json.number("seconds", comparison.baseline().seconds);
  json.open("counts", "{");
  for (const Change change : kChanges) json.integer(kChangeNames[change], comparison.shapes(change).size());
  json.close("}");
  for (const Change change : kChanges) {
    const std::vector<ChangedShape>& shapes = comparison.shapes(change);
    json.open(kChangeNames[change], "[");
    for (const ChangedShape& shape : std::span(shapes).first(std::min(report.top, shapes.size()))) {
      json.open("", "{");
      json.text("fingerprint", hex(shape.fingerprint));
      json.number("ratio", shape.ratio);
      json.integer("calls", shape.now != nullptr ? shape.now->figures.calls : 0);
      json.number("mean_ms", shape.now != nullptr ? shape.now->figures.latencies.mean_ms() : std::nullopt);
      write_earlier(json, shape.before);
      json.number("total_ms", shape.now != nullptr ? shape.now->figures.total_ms : std::nullopt);
      json.number("baseline_total_ms", shape.before != nullptr ? shape.before->total_ms : std::nullopt);
      json.text("query", report.text_of(shape));
      json.close("}");
    }
    json.close("]");
  }
  json.close("}");
}

// The histogram is [step, calls], where step 0 starts at 1 ms. Load is [interval from 0, calls, ms, errors].
void write_charts(JsonWriter& json, const Figures& figures, const TimeAxis& axis) {
  std::map<int, uint64_t> steps;
  for (const Latencies::Bucket bucket : figures.latencies.buckets()) {
    const double power = std::log10(std::max<double>(bucket.longest_ms, 0.001));
    steps[static_cast<int>(std::floor(power * kHistogramStepsPerDecade + 1e-4))] += bucket.calls;
  }
  json.flag("is_partly_timed", figures.is_partly_timed());
  json.open("histogram", "[");
  for (const auto& [step, calls] : steps) {
    json.open("", "[");
    json.integer("", step);
    json.integer("", calls);
    json.close("]");
  }
  json.close("]");
  json.open("load", "[");
  for (const Timeline::Point point : figures.timeline.points()) {
    json.open("", "[");
    json.integer("", point.interval - axis.first_interval());
    json.integer("", point.calls);
    json.number("", point.ms);
    json.integer("", point.errors);
    json.close("]");
  }
  json.close("]");
}

void write_axes(JsonWriter& json, const Totals& totals) {
  json.open("duration_columns", "[");
  for (const Column& column : kColumns) {
    if (column.ms != nullptr) json.text("", column.name);
  }
  json.close("]");
  json.integer("histogram_steps_per_decade", kHistogramStepsPerDecade);
  if (!totals.first_time()) return json.null("axis");
  json.open("axis", "{");
  json.integer("wall_clock_start_ms", totals.axis().start() / 1000);
  json.integer("interval_ms", totals.axis().width() / 1000);
  json.integer("intervals", totals.axis().intervals());
  json.number("utc_offset", totals.axis_offset());
  json.close("}");
}

void write_time(JsonWriter& json, std::string_view name, const std::optional<Time>& time) {
  json.text(name, time ? std::optional(iso_time(*time)) : std::nullopt);
}

void write_document(const Report& report, bool with_charts, Output& out) {
  const Totals& totals = report.totals;
  JsonWriter json(out);
  json.begin_record();
  json.text("version", kVersion);
  json.integer("rules_version", rk_rules_version());
  json.texts("folds", report.options.folds);
  json.texts("filters", report.reading.filters);
  json.text("order", report.options.order);
  json.integer("files", report.reading.files);
  json.integer("servers", report.reading.servers);
  write_time(json, "first_time", totals.first_time());
  write_time(json, "last_time", totals.last_time());
  json.number("seconds", totals.seconds());
  json.texts("read_errors", report.reading.errors);
  json.texts("warnings", report.reading.warnings);
  json.texts("notes", report.notes());
  json.texts("findings", findings_of(report));
  write_error_causes(json, "fatal_messages", totals.fatal_causes());
  const bool has_unlisted = totals.has_dropped() || totals.dropped().calls > totals.dropped().errors;
  json.flag("lists_every_shape", !has_unlisted && report.rows.size() == totals.shapes().size());
  if (with_charts) write_axes(json, totals);
  json.open("totals", "{");
  json.integer("shapes", totals.shapes().size());
  json.integer("dropped_calls", totals.dropped().calls);
  write_figures(json, report.overall);
  write_waits_and_files(json, report, report.overall);
  if (with_charts) write_charts(json, report.overall, totals.axis());
  json.close("}");
  json.open("shapes", "[");
  for (const Shape* shape : report.rows) {
    json.open("", "{");
    write_row(json, report, *shape);
    write_causes(json, report, *shape);
    if (with_charts) write_charts(json, shape->figures, totals.axis());
    json.close("}");
  }
  json.close("]");
  if (report.comparison) write_comparison(json, report, *report.comparison);
  json.end_record();
}

// A row without calls for each.
void write_gone(CsvWriter& csv, const Report& report, const std::vector<ChangedShape>& shapes) {
  for (const ChangedShape& gone : std::span(shapes).first(std::min(report.top, shapes.size()))) {
    Shape shape;
    shape.fingerprint = gone.fingerprint;
    shape.text = gone.before->text.value_or("");
    shape.has_syntax_error = gone.before->may_hold_values;
    csv.begin_record();
    write_shape(csv, report, shape);
    csv.text("changes", kChangeNames[kGone]);
    write_earlier(csv, gone.before);
    csv.end_record();
  }
}

}  // namespace

void write_json(const Report& report, Output& out) { write_document(report, false, out); }

void write_csv(const Report& report, Output& out) {
  CsvWriter csv(out);
  csv.begin_record();
  write_row(csv, report, Shape());
  csv.end_header();
  for (const Shape* shape : report.rows) {
    csv.begin_record();
    write_row(csv, report, *shape);
    csv.end_record();
  }
  if (report.comparison) write_gone(csv, report, report.comparison->shapes(kGone));
}

void write_html(const Report& report, Output& out) {
  const size_t mark = kReportPage.find(kDataMark);
  out << kReportPage.substr(0, mark);
  write_document(report, true, out);
  out << kReportPage.substr(mark + kDataMark.size());
}

}  // namespace rk::cli
