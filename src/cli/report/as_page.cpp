// The page: the report's JSON, and a second document with its course over time. page/periods.js reads that.
#include <algorithm>
#include <map>

#include "cli/embedded.h"
#include "cli/library.h"
#include "cli/report/packed_periods.h"
#include "cli/report/plan_changes.h"
#include "cli/report/report.h"

namespace rk::cli {
namespace {

using stats::kMillisecond;

// The heaviest, in milliseconds. The page shows what they leave of `all` as other waits.
void write_waits(JsonWriter& json, const stats::Period& period) {
  constexpr size_t kMostWaits = 12;
  std::map<std::string, int64_t> times;
  int64_t all = 0;
  for (const auto& [key, account] : period.accounts) {
    all = stats::plus(all, account.figures[stats::kWaitTime]);
    for (const stats::Detail* wait : account.details_of(stats::kWait)) {
      std::string_view label = wait->label;
      const std::string_view type = stats::take_field(label);
      int64_t& time = times[wait_name(type, stats::first_field(label))];
      time = stats::plus(time, wait->figures[stats::kWaitTime]);
    }
  }
  std::vector<std::pair<std::string, int64_t>> waits(times.begin(), times.end());
  std::ranges::stable_sort(waits, std::greater(), [](const auto& wait) { return wait.second; });
  json.number("wait_ms", static_cast<double>(all) / kMillisecond);
  json.open("waits", "[");
  for (const auto& [name, time] : std::span(waits).first(std::min(waits.size(), kMostWaits))) {
    json.open("", "[");
    json.text("", name);
    json.number("", static_cast<double>(time) / kMillisecond);
    json.close("]");
  }
  json.close("]");
}

void write_periods(JsonWriter& json, const Report& report) {
  Periods& periods = report.totals.periods;
  json.open("periods", "[");
  for (size_t index = 0; index < periods.size(); ++index) {
    const stats::Span span = periods.span(index);
    json.open("", "{");
    json.integer("start", span.start / kMillisecond);
    json.integer("end", span.end / kMillisecond);
    json.integer("recorded", span.recorded / kMillisecond);
    if (report.is_of_servers()) write_waits(json, periods.at(index, {.detail_kinds = 1U << stats::kWait}));
    json.close("}");
  }
  json.close("]");
}

void write_course(const Report& report, Output& out) {
  JsonWriter json(out);
  json.begin_record();
  json.open("offsets", "[");
  for (const auto& [moment, offset] : report.totals.zone().offsets()) {
    json.open("", "{");
    json.integer("since", moment / kMillisecond);
    json.integer("offset", int64_t{offset} * 1000);
    json.close("}");
  }
  json.close("]");
  write_periods(json, report);
  json.open("plan_changes", "[");
  for (const PlanChange& change : plan_changes_of(report)) {
    json.open("", "{");
    json.text("fingerprint", hex(change.shape));
    json.text("plan", hex(change.plan));
    json.integer("period", change.period);
    json.flag("begins", change.begins);
    json.close("}");
  }
  json.close("]");
  json.flag("is_partly_timed", report.overall.is_partly_timed());
  json.open("partly_timed", "[");
  for (const Shape* shape : report.rows) {
    if (shape->figures.is_partly_timed()) json.text("", hex(shape->fingerprint));
  }
  json.close("]");
  const PackedPeriods packed = pack_periods(report);
  json.integer("buckets_per_doubling", packed.buckets_per_doubling);
  json.integer("cells", packed.cells);
  json.text("figures", packed.figures);
  json.text("latencies", packed.latencies);
  json.end_record();
}

}  // namespace

void write_html(const Report& report, Output& out) {
  std::string_view page = kReportPage;
  const auto write_up_to = [&](std::string_view mark) {
    const size_t at = page.find(mark);
    out << page.substr(0, at);
    page.remove_prefix(at + mark.size());
  };
  write_up_to("{{report}}");
  write_json(report, out);
  write_up_to("{{course}}");
  write_course(report, out);
  out << page;
}

}  // namespace rk::cli
