#include "cli/live/from_server.h"

#include <algorithm>

#include "abi/internal/shapes.h"

namespace rk::cli {
namespace {

// The statistics keep no messages, so the commonest codes get their names.
constexpr std::pair<std::string_view, std::string_view> kConditions[] = {
    {"08006", "connection_failure"},
    {"22001", "string_data_right_truncation"},
    {"22003", "numeric_value_out_of_range"},
    {"22012", "division_by_zero"},
    {"22P02", "invalid_text_representation"},
    {"23502", "not_null_violation"},
    {"23503", "foreign_key_violation"},
    {"23505", "unique_violation"},
    {"23514", "check_violation"},
    {"25006", "read_only_sql_transaction"},
    {"25P02", "in_failed_sql_transaction"},
    {"40001", "serialization_failure"},
    {"40P01", "deadlock_detected"},
    {"42501", "insufficient_privilege"},
    {"42601", "syntax_error"},
    {"42703", "undefined_column"},
    {"42883", "undefined_function"},
    {"42P01", "undefined_table"},
    {"53100", "disk_full"},
    {"53200", "out_of_memory"},
    {"53400", "configuration_limit_exceeded"},
    {"55P03", "lock_not_available"},
    {"57014", "query_canceled"},
    {"57P01", "admin_shutdown"},
    {"P0001", "raise_exception"}};

ErrorCause cause_with(const std::string& sqlstate) {
  const auto* found =
      std::ranges::find(kConditions, sqlstate, [](const auto& condition) { return condition.first; });
  return {sqlstate, std::string(found != std::end(kConditions) ? found->second : "")};
}

void add_figures(Figures& figures, const ShapeCounters& counted, Time from, Time to, Totals& totals) {
  const Timeline::Load load{static_cast<uint64_t>(counted.counts.calls),
                            static_cast<uint64_t>(counted.counts.errors), counted.counts.ms};
  figures.calls += load.calls;
  figures.errors += load.errors;
  figures.total_ms = figures.total_ms.value_or(0) + load.ms;
  std::vector<Latencies::Bucket> buckets;
  uint64_t timed = 0;
  for (const auto& [bucket, calls] : counted.latencies) {
    if (calls == 0) continue;
    buckets.push_back({static_cast<float>(rk_bucket_middle_ms(bucket)), static_cast<uint32_t>(calls)});
    timed += calls;
  }
  // The server times every other call that succeeds.
  figures.cursor_fetches += load.calls - std::min(load.calls, load.errors + timed);
  if (timed > 0) {
    const double mean_ms = counted.timed_ms / static_cast<double>(timed);
    figures.latencies.add(buckets, counted.timed_ms,
                          counted.max_ms.value_or(std::max<double>(buckets.back().longest_ms, mean_ms)));
  }
  if (totals.keeps_timelines())
    totals.chart(figures, from, 0, std::max<int64_t>(to.microseconds - from.microseconds, 0), load);
}

}  // namespace

void add_to_totals(std::optional<uint64_t> fingerprint, const ShapeCounters& counted, Time from, Time to,
                   const std::vector<std::string>& tags, Totals& totals) {
  if (!fingerprint) return add_figures(totals.unlisted(), counted, from, to, totals);
  totals.update(
      *fingerprint, [&] { return counted.text; },
      [&](Shape& shape) {
        add_figures(shape.figures, counted, from, to, totals);
        shape.databases.add(counted.database);
        for (const auto& [sqlstate, errors] : counted.errors) {
          if (errors > 0) shape.error_causes.add(cause_with(sqlstate), errors);
        }
        for (const auto& [source, counts] : counted.sources) {
          const auto& [kind, name] = source;
          const bool is_unwanted =
              kind.starts_with("tag:") && !tags.empty() && std::ranges::count(tags, kind.substr(4)) == 0;
          if (is_unwanted || name.empty() || (counts.calls == 0 && counts.ms == 0)) continue;
          const size_t index = totals.kind_named(kind);
          shape.sources.add(index, name, counts.calls, counts.errors, counts.ms);
          if (index == Totals::kUser) shape.users.add(name);
          if (index == Totals::kApplication) shape.applications.add(name);
        }
      });
}

}  // namespace rk::cli
