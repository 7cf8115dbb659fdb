// The report as JSON and as CSV.
#include <algorithm>
#include <iterator>

#include "cli/embedded.h"
#include "cli/library.h"
#include "cli/output/records.h"
#include "cli/report/columns.h"
#include "cli/report/report.h"

namespace rk::cli {
namespace {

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
    json.flag("partial", cause.is_partial);
    json.close("}");
  }
  json.close("]");
}

void write_time(JsonWriter& json, std::string_view name, const std::optional<Time>& time) {
  json.text(name, time ? std::optional(iso_time(*time)) : std::nullopt);
}

void write_fingerprint(JsonWriter& json, std::string_view name, uint64_t fingerprint) {
  json.text(name, fingerprint != 0 ? std::optional(hex(fingerprint)) : std::nullopt);
}

// Null if it is empty.
void write_name(JsonWriter& json, std::string_view name, std::string_view text) {
  json.text(name, text.empty() ? std::nullopt : std::optional(text));
}

void write_sender(JsonWriter& json, std::string_view application, const Tags& tags) {
  write_name(json, "application", application);
  json.open("tags", "{");
  for (const auto& [key, value] : tags) {
    const std::string quoted = json_string(key);
    json.text(std::string_view(quoted).substr(1, quoted.size() - 2), value);
  }
  json.close("}");
}

// Null for a log, which cannot tell that there were none.
template <class Item, class Write>
void write_from_servers(JsonWriter& json, const Report& report, std::string_view name,
                        const std::vector<Item>& items, Write write) {
  if (!report.is_of_servers()) return json.null(name);
  json.open(name, "[");
  for (const Item& item : items) {
    json.open("", "{");
    write(item);
    json.close("}");
  }
  json.close("]");
}

void write_plan(JsonWriter& json, const Zone& zone, const Plan& plan) {
  using namespace stats;
  const stats::Figures& figures = plan.figures;
  write_fingerprint(json, "plan_fingerprint", plan.fingerprint);
  json.text("plan", plan.text);
  json.integer("calls", figures[kPlanCalls]);
  json.integer("errors", figures[kPlanErrors]);
  json.number("total_ms", ms_of(figures, kPlanTime));
  json.number("mean_ms", plan.mean_ms());
  json.number("max_ms", ms_of(figures, kMaxTime));
  json.integer("blocks_read", figures[kBlocksRead]);
  json.integer("temp_bytes", figures[kTempBytes]);
  write_time(json, "first_seen", zone.at(figures[kFirstSeen]));
  write_time(json, "last_seen", zone.at(figures[kLastSeen]));
  write_name(json, "trace_id",
             figures[kTraceRank] != 0 ? hex(figures[kTraceHigh]) + hex(figures[kTraceLow]) : "");
}

void write_loop(JsonWriter& json, const Loop& loop) {
  write_fingerprint(json, "parent_fingerprint", loop.parent);
  write_name(json, "parent_query", loop.parent_text);
  json.integer("loops", loop.figures[stats::kLoops]);
  json.integer("calls", loop.figures[stats::kLoopCalls]);
  json.integer("max_calls", loop.figures[stats::kMaxLoopCalls]);
  json.number("total_ms", ms_of(loop.figures, stats::kLoopTime));
  write_sender(json, loop.application, loop.tags);
}

void write_transaction(JsonWriter& json, const Transaction& transaction) {
  std::vector<std::string> fingerprints;
  std::ranges::transform(transaction.shapes, std::back_inserter(fingerprints), hex);
  write_fingerprint(json, "fingerprint", transaction.fingerprint);
  json.texts("fingerprints", fingerprints);
  json.texts("queries", transaction.texts);
  json.integer("calls", transaction.figures[stats::kCalls]);
  json.integer("rollbacks", transaction.figures[stats::kErrors]);
  json.number("total_ms", ms_of(transaction.figures, stats::kTime));
  json.number("idle_ms", ms_of(transaction.figures, stats::kIdleTime));
  json.number("max_ms", ms_of(transaction.figures, stats::kMaxTime));
  write_sender(json, transaction.application, transaction.tags);
}

// Servers sample waits and add up files, and count neither.
void write_count(JsonWriter& json, const Report& report, std::string_view name, uint64_t count) {
  report.is_of_servers() ? json.null(name) : json.integer(name, count);
}

void write_waits_and_files(JsonWriter& json, const Report& report, const Figures& figures) {
  json.number("busy_ms", figures.load_ms());
  write_count(json, report, "lock_waits", figures.lock_waits);
  json.number("lock_wait_ms", figures.lock_wait_ms);
  write_count(json, report, "temp_files", figures.temp_files);
  json.integer("temp_bytes", figures.temp_bytes);
}

// CSV has none of these.
void write_causes(JsonWriter& json, const Report& report, const Shape& shape) {
  write_error_causes(json, "error_causes", shape.error_causes.list(shape.figures.errors));
  write_waits_and_files(json, report, shape.figures);
  json.open("blocked_by", "[");
  for (const Blocker& blocker : shape.blockers.top(kListedCauses)) {
    json.open("", "{");
    write_fingerprint(json, "fingerprint", blocker.fingerprint);
    write_count(json, report, "waits", blocker.waits);
    blocker.is_idle ? json.flag("idle", *blocker.is_idle) : json.null("idle");
    json.number("wait_ms", blocker.wait_ms);
    json.text("query", blocker.label);
    write_sender(json, blocker.application, blocker.tags);
    json.flag("partial", blocker.is_partial);
    json.close("}");
  }
  json.close("]");
  write_from_servers(json, report, "waits", shape.waits, [&](const Wait& wait) {
    json.text("wait_event_type", wait.type);
    write_name(json, "wait_event", wait.event);
    json.number("wait_ms", wait.ms);
  });
  write_from_servers(json, report, "plans", shape.plans,
                     [&](const Plan& plan) { write_plan(json, report.totals.zone(), plan); });
  write_from_servers(json, report, "loops", shape.loops, [&](const Loop& loop) { write_loop(json, loop); });
  json.open("sources", "[");
  for (const auto& [kind, senders] : report.sources_of(shape)) {
    for (const Sender& sender : senders) {
      json.open("", "{");
      json.text("kind", kind);
      json.text("name", sender.name);
      json.integer("calls", sender.calls);
      json.integer("errors", sender.errors);
      json.number("total_ms", shape.figures.total_ms ? std::optional(sender.total_ms) : std::nullopt);
      json.flag("partial", sender.is_partial);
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
      json.integer("errors", shape.now != nullptr ? shape.now->figures.errors : 0);
      json.number("baseline_errors",
                  shape.before != nullptr ? std::optional<double>(shape.before->errors) : std::nullopt);
      json.text("baseline_query", shape.is_altered ? shape.before->text : std::nullopt);
      json.number("total_ms", shape.now != nullptr ? shape.now->figures.total_ms : std::nullopt);
      json.number("baseline_total_ms", shape.before != nullptr ? shape.before->total_ms : std::nullopt);
      json.text("query", report.text_of(shape));
      json.close("}");
    }
    json.close("]");
  }
  json.close("}");
}

void write_findings(JsonWriter& json, const Report& report) {
  json.open("findings", "[");
  for (const Finding& finding : report.findings) json.text("", finding.message);
  json.close("]");
  json.open("finding_details", "[");
  for (const Finding& finding : report.findings) {
    const auto time = [&](int64_t moment) {
      return finding.seen.is_known() ? std::optional(report.totals.zone().at(moment)) : std::nullopt;
    };
    json.open("", "{");
    json.text("kind", finding.kind);
    write_fingerprint(json, "fingerprint", finding.fingerprint);
    write_time(json, "started", time(finding.seen.first));
    write_time(json, "ended", time(finding.seen.last));
    json.number("lost_ms", finding.lost_ms);
    json.close("}");
  }
  json.close("]");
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

void write_json(const Report& report, Output& out) {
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
  write_findings(json, report);
  write_error_causes(json, "fatal_messages", totals.fatal_messages.list());
  write_error_causes(json, "error_messages", totals.error_messages.list());
  const bool has_unlisted = totals.has_dropped() || totals.dropped().calls > totals.dropped().errors;
  json.flag("lists_every_shape", !has_unlisted && report.rows.size() == totals.shapes().size());
  json.open("totals", "{");
  json.integer("shapes", totals.shapes().size());
  json.integer("dropped_calls", totals.dropped().calls);
  write_figures(json, report.overall);
  write_waits_and_files(json, report, report.overall);
  json.close("}");
  json.open("shapes", "[");
  for (const Shape* shape : report.rows) {
    json.open("", "{");
    write_row(json, report, *shape);
    write_causes(json, report, *shape);
    json.close("}");
  }
  json.close("]");
  write_from_servers(json, report, "transactions", totals.transactions,
                     [&](const Transaction& transaction) { write_transaction(json, transaction); });
  if (report.comparison) write_comparison(json, report, *report.comparison);
  json.end_record();
}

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

}  // namespace rk::cli
