#include "cli/report/from_log.h"

#include <algorithm>

#include "cli/library.h"
#include "cli/output/safe_text.h"
#include "cli/output/words.h"

namespace rk::cli {
namespace {

constexpr std::string_view kWithheld = "(withheld, since it may hold values; --examples shows it)";
constexpr size_t kMaxMessageBytes = 500;
constexpr size_t kLabelCharacters = 200;
constexpr size_t kMaxKnownSchemas = 50'000;
// Nearly every application also sends statements that are faster than this.
constexpr double kLikelyThresholdMs = 5;
// No damaged duration may stretch the chart without end.
constexpr double kMaxChartedMs = 30 * 86'400e3;

void add_example(Shape& shape, const rk_log_entry& call) {
  const std::optional<double> ms = call.has_duration ? std::optional(call.duration_ms) : std::nullopt;
  if (!shape.example.empty() && ms <= shape.example_ms) return;
  std::string example(cut_to(view(call.query), FromLog::kMaxExampleBytes));
  if (example.size() < call.query.size) example += "...";
  shape.example.swap(example);
  shape.example_ms = ms;
}

}  // namespace

FromLog::FromLog(const Options& options, uint32_t folds, Totals& totals)
    : options_(options), folds_(folds), merges_schemas_(merges_schemas(folds)), totals_(totals) {}

void FromLog::add(const rk_log_entry& entry) {
  const std::string_view query = view(entry.query);
  if (entry.note == RK_LOG_LONE_FATAL) return totals_.add_fatal(cause_of(entry));
  if (entry.note != RK_LOG_NO_NOTE && query.empty()) return add_note(totals_.unlisted(), entry);
  const auto text = [&] { return normalized(query, folds_); };
  totals_.update(statement_id(query, folds_), text, [&](Shape& shape) {
    if (entry.note == RK_LOG_NO_NOTE) return add_call(shape, entry);
    add_note(shape.figures, entry);
    add_blockers(shape, entry);
  });
}

void FromLog::add_call(Shape& shape, const rk_log_entry& call) {
  Figures& figures = shape.figures;
  figures.calls += call.is_call;
  figures.errors += call.failed;
  if (call.is_cursor_fetch) figures.cursor_fetches += call.is_call;
  if (call.has_duration) figures.total_ms = figures.total_ms.value_or(0) + call.duration_ms;
  if (call.has_duration && call.is_call && !call.failed) figures.latencies.add(call.duration_ms);
  if (call.failed) shape.error_causes.add(cause_of(call), 1);
  if (call.syntax_error) shape.has_syntax_error = true;
  add_sources(shape, call);
  add_time(figures, call);
  if (options_.examples) add_example(shape, call);
  may_have_nested_calls_ |= call.phase == RK_LOG_PLAN || call.phase == RK_LOG_AUDIT;
}

void FromLog::add_note(Figures& figures, const rk_log_entry& note) {
  figures.lock_waits += note.has_waited_ms;
  figures.lock_wait_ms += note.waited_ms;
  figures.add_temp_files(note.temp_files, note.temp_bytes);
}

void FromLog::add_blockers(Shape& shape, const rk_log_entry& wait) const {
  std::vector<std::pair<uint64_t, std::optional<bool>>> added;
  for (const rk_log_blocker& holder : std::span(wait.blockers, wait.blocker_count)) {
    const uint64_t fingerprint = statement_id(view(holder.query), folds_);
    const std::optional<bool> is_idle = holder.knows_idle ? std::optional(holder.is_idle) : std::nullopt;
    if (std::ranges::count(added, std::pair(fingerprint, is_idle)) > 0) continue;
    added.emplace_back(fingerprint, is_idle);
    Blocker& blocker = shape.blockers.add(
        wait.waited_ms + 1,
        [&](const Blocker& other) { return other.fingerprint == fingerprint && other.is_idle == is_idle; },
        [&] {
          return Blocker{fingerprint, is_idle,
                         abbreviated(normalized(view(holder.query), folds_), kLabelCharacters)};
        });
    ++blocker.waits;
    blocker.wait_ms += wait.waited_ms;
  }
}

void FromLog::add_sources(Shape& shape, const rk_log_entry& call) {
  const auto add = [&](size_t kind, std::string_view name) {
    if (name.empty()) return false;
    const bool is_new =
        shape.sources.add(kind, name, call.is_call, call.failed, call.has_duration ? call.duration_ms : 0);
    return is_new || name.size() >= Sources::kMaxNameBytes;
  };
  if (add(Totals::kUser, view(call.user))) shape.users.add(view(call.user));
  if (add(Totals::kApplication, view(call.application))) shape.applications.add(view(call.application));
  shape.databases.add(view(call.database));
  // Invalid SQL can have a value where a name would be.
  if (merges_schemas_ && !call.syntax_error) add(Totals::kSchema, schema_in(view(call.query)));
  if (options_.tags.empty()) return;
  for (const auto& [key, value] : tags_of(view(call.query))) {
    if (std::ranges::count(options_.tags, key) > 0) add(totals_.kind_named("tag:" + key), value);
  }
}

void FromLog::add_time(Figures& figures, const rk_log_entry& call) {
  const std::optional<Time> time = time_of(call);
  if (!time) {
    calls_without_time_ += call.is_call;
    return;
  }
  totals_.cover(*time);
  if (!totals_.keeps_timelines()) return;
  totals_.chart(figures, *time, 0, 0, {call.is_call, call.failed, 0});
  if (!call.has_duration) return;
  const auto us = static_cast<int64_t>(std::min(call.duration_ms, kMaxChartedMs) * 1000);
  const int64_t start = call.ends_at_its_time ? -us : 0;
  totals_.chart(figures, *time, start, start + us, {0, 0, call.duration_ms});
}

const ErrorCause& FromLog::cause_of(const rk_log_entry& entry) {
  const std::string_view error = view(entry.error);
  last_cause_.sqlstate = entry.sqlstate;
  if (error == last_error_ && !last_cause_.message.empty()) return last_cause_;
  last_error_ = error;
  const std::string known = without_values(error);
  const std::string_view whole = cut_to(error, kMaxMessageBytes);
  last_cause_.message = options_.examples ? whole : known.empty() ? kWithheld : known;
  last_cause_.group = known.empty() ? last_cause_.message : known;
  return last_cause_;
}

const std::string& FromLog::schema_in(std::string_view query) {
  if (schemas_.size() > kMaxKnownSchemas) schemas_.clear();
  const auto [slot, is_new] = schemas_.try_emplace(fingerprint_of(query, 0));
  if (is_new) slot->second = cut_to(first_schema_in(normalized(query, 0)), Sources::kMaxNameBytes);
  return slot->second;
}

std::vector<std::string> FromLog::notes() const {
  std::vector<std::string> notes;
  const Figures all = totals_.overall();
  const uint64_t timed = all.latencies.calls();
  if (timed == 0 && all.untimed_calls() > 0) {
    notes.emplace_back(
        "No call has a duration. For those, set log_min_duration_statement = 0 or log_duration = on.");
  } else if (all.untimed_calls() > 0) {
    notes.push_back("Only " + grouped(static_cast<double>(timed)) + " of " + counted(all.calls, "call") +
                    " are timed, perhaps the slowest. Total, share, mean and percentiles cover those alone.");
  } else if (const double fastest = all.latencies.percentile_ms(0).value_or(0);
             fastest >= kLikelyThresholdMs) {
    notes.push_back(
        "No call is much faster than " + grouped(fastest) +
        " ms, so the log probably holds slow statements only. The figures leave faster calls out.");
  }
  if (may_have_nested_calls_) {
    notes.emplace_back(
        "Some calls are known only from auto_explain or pgaudit. If these log statements inside functions, "
        "such a statement counts beside its caller.");
  }
  if (totals_.keeps_timelines() && totals_.first_time() && calls_without_time_ > 0)
    notes.push_back("The chart leaves out " + counted(calls_without_time_, "call") + " without a time.");
  if (options_.examples) notes.emplace_back("This report holds values from the log.");
  return notes;
}

}  // namespace rk::cli
