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
constexpr uint64_t kMaxChartedBytes = uint64_t{1} << 44;

Seen seen_in(const std::optional<LogPeriods::Event>& event) {
  return event ? Seen{event->start, event->end} : Seen();
}

Seen moment_of(const std::optional<LogPeriods::Event>& event) {
  return event ? Seen{event->time, event->time} : Seen();
}

double ms_in(const LogPeriods::Event& event) { return static_cast<double>(event.end - event.start) / 1000; }

// Within the window.
double waited_ms(const rk_log_entry& wait, const std::optional<LogPeriods::Event>& event) {
  return event && event->end - event->start < event->amount ? ms_in(*event) : wait.waited_ms;
}

bool has_slow_calls_alone(const Figures& all) {
  return all.latencies.percentile_ms(0).value_or(0) >= kLikelyThresholdMs;
}

void add_example(Shape& shape, const rk_log_entry& call) {
  const std::optional<double> ms = call.has_duration ? std::optional(call.duration_ms) : std::nullopt;
  if (!shape.example.empty() && ms <= shape.example_ms) return;
  const auto cut = [](rk_bytes text) {
    return std::string(cut_to(view(text), FromLog::kMaxExampleBytes)) +
           (text.size > FromLog::kMaxExampleBytes ? "..." : "");
  };
  std::string example = cut(call.query);
  if (call.parameters.size > 0) example += "\n-- " + cut(call.parameters);
  shape.example.swap(example);
  shape.example_ms = ms;
}

}  // namespace

FromLog::FromLog(const Options& options, uint32_t folds, Totals& totals)
    : options_(options),
      folds_(folds),
      merges_schemas_(merges_schemas(folds)),
      totals_(totals),
      periods_(totals) {}

// Nothing if the entry has no time. Its start and end are cut to the window.
std::optional<FromLog::Event> FromLog::event_of(const rk_log_entry& entry, Window window) {
  // It is filled in place, since a copy right after would stall on each field.
  std::optional<Event> event;
  if (entry.clock == RK_LOG_NO_TIME) return event;
  const bool is_wait = entry.note == RK_LOG_LOCK_WAIT;
  const double ms = is_wait ? entry.waited_ms : entry.has_duration ? entry.duration_ms : 0;
  // Durations have three decimals, which a double can miss by a little.
  const auto length = static_cast<int64_t>(std::clamp(ms, 0.0, kMaxChartedMs) * 1000 + 0.01);
  const int64_t start = entry.time - (entry.ends_at_its_time || is_wait ? length : 0);
  const int64_t shift = entry.clock == RK_LOG_UTC ? 0 : totals_.zone().moment_of({0, std::nullopt});
  const auto cut = [&](int64_t moment) {
    return std::min(std::max(moment, window.since), window.until) + shift;
  };
  event.emplace();
  event->time = cut(std::min(entry.time, window.until - 1));
  event->start = cut(start);
  event->end = cut(start + length);
  event->amount = length;
  event->kind = is_wait ? Event::kWait : entry.note == RK_LOG_TEMP_FILES ? Event::kFiles : Event::kCall;
  return event;
}

void FromLog::add(const rk_log_entry& entry, Window window) {
  std::optional<Event> event = event_of(entry, window);
  const bool is_inside = window.holds(entry.time);
  if (!is_inside) {
    // Any bound cuts through some brief call.
    const int64_t least = entry.note == RK_LOG_LOCK_WAIT ? 1 : kSecond;
    if (!event || event->end - event->start < least) return;
    const std::optional<int32_t> offset = time_of(entry).value_or(Time()).offset;
    totals_.cover({event->start, offset});
    totals_.cover({event->end, offset});
  }
  const std::string_view query = view(entry.query);
  if (entry.note >= RK_LOG_LONE_FATAL) {
    Totals::LoneErrors& errors =
        entry.note == RK_LOG_LONE_FATAL ? totals_.fatal_messages : totals_.error_messages;
    ++errors.count;
    return errors.causes.add(cause_of(entry), 1, moment_of(event), totals_.most_causes());
  }
  if (entry.note != RK_LOG_NO_NOTE && query.empty()) {
    add_note(totals_.unlisted(), entry, event);
  } else {
    const auto text = [&] { return normalized(query, folds_); };
    totals_.update(statement_id(query, folds_), text, [&](Shape& shape) {
      if (event) event->fingerprint = shape.fingerprint;
      if (shape.validity != RK_LOG_VALID) {
        shape.validity = std::max<uint8_t>(shape.validity, entry.validity);
        shape.has_syntax_error |= entry.validity == RK_LOG_MAY_NOT_PARSE;
      }
      if (entry.note != RK_LOG_NO_NOTE) {
        add_note(shape.figures, entry, event);
        return add_blockers(shape, entry, event);
      }
      if (entry.repeated_ms > 0 && event)
        event->start += static_cast<int64_t>(static_cast<double>(event->end - event->start) *
                                             std::min(1.0, entry.repeated_ms / entry.duration_ms));
      shape.figures.busy_ms += event ? ms_in(*event) : entry.has_duration ? entry.duration_ms : 0;
      if (is_inside) return add_call(shape, entry, event);
      if (event) event->amount = 0;
    });
  }
  if (event) periods_.add(*event);
}

void FromLog::add_call(Shape& shape, const rk_log_entry& call, std::optional<Event>& event) {
  Figures& figures = shape.figures;
  const bool is_latency = call.has_duration && call.is_call && !call.failed;
  figures.calls += call.is_call;
  figures.errors += call.failed;
  if (call.is_cursor_fetch) figures.cursor_fetches += call.is_call;
  if (call.has_duration) figures.total_ms = figures.total_ms.value_or(0) + call.duration_ms;
  if (is_latency) figures.latencies.add(call.duration_ms);
  if (call.failed) shape.error_causes.add(cause_of(call), 1, moment_of(event), totals_.most_causes());
  if (call.repeated_ms > 0) totals_.add_repeated(call.repeated_ms);
  const uint32_t senders = add_sources(shape, call);
  if (options_.examples) add_example(shape, call);
  calls_without_time_ += call.is_call && !event;
  if (!event) return;
  totals_.cover(time_of(call).value_or(Time()));
  event->senders = senders;
  event->is_call = call.is_call;
  event->has_failed = call.failed;
  event->is_latency = is_latency;
  std::ranges::copy(call.sqlstate, event->sqlstate.begin());
}

void FromLog::add_note(Figures& figures, const rk_log_entry& note, std::optional<Event>& event) {
  figures.lock_waits += note.has_waited_ms;
  figures.lock_wait_ms += waited_ms(note, event);
  figures.add_temp_files(note.temp_files, note.temp_bytes);
  if (note.note == RK_LOG_LOCK_WAIT) figures.waited.add(seen_in(event));
  if (note.note != RK_LOG_TEMP_FILES || !event) return;
  figures.spilled.add(moment_of(event));
  event->amount = static_cast<int64_t>(std::min(note.temp_bytes, kMaxChartedBytes));
}

void FromLog::add_blockers(Shape& shape, const rk_log_entry& wait, std::optional<Event>& event) const {
  struct Holder {
    Blocker named;
    std::string_view query;
    double ms = 0;
  };
  std::vector<Holder> holders;
  for (size_t index = 0; index < wait.blocker_count; ++index) {
    const rk_log_blocker& one = wait.blockers[index];
    const Blocker named{statement_id(view(one.query), folds_),
                        one.knows_idle ? std::optional(one.is_idle) : std::nullopt};
    auto same =
        std::ranges::find(holders, named.key(), [](const Holder& other) { return other.named.key(); });
    if (same == holders.end()) same = holders.insert(same, {named, view(one.query)});
    same->ms += wait.blocker_ms[index];
  }
  for (Holder& holder : holders) {
    Blocker& blocker = shape.blockers.at(holder.named.key(), totals_.most_causes(), [&] {
      // One that still ran may yet fail.
      const Shape* own = totals_.find(holder.named.fingerprint);
      const bool is_valid = holder.named.is_idle == true ||
                            (own != nullptr && own->validity == RK_LOG_VALID) || options_.examples;
      holder.named.label = abbreviated(
          without_possible_values(normalized(holder.query, folds_), is_valid ? RK_LOG_VALID : RK_LOG_HELD_UP),
          kLabelCharacters);
      return holder.named;
    });
    const double ms = std::min(holder.ms, waited_ms(wait, event));
    ++blocker.waits;
    blocker.wait_ms += ms;
    blocker.longest_ms = std::max(blocker.longest_ms, ms);
    blocker.seen.add(seen_in(event));
  }
  if (!event || holders.empty()) return;
  // The periods count each wait once, so they blame one.
  event->kind = Event::kBlames;
  event->blocker = std::ranges::max_element(holders, {}, &Holder::ms)->named.fingerprint;
}

// Most calls have the sender of the call before.
Sources::Id FromLog::id_of(size_t kind, std::string_view name) {
  if (kind >= last_sources_.size()) return Sources::id_of(kind, name);
  auto& [last_name, id] = last_sources_[kind];
  if (name != last_name) id = Sources::id_of(kind, last_name = name);
  return id;
}

// Gives their number in the periods.
uint32_t FromLog::add_sources(Shape& shape, const rk_log_entry& call) {
  sources_.clear();
  const auto add = [&](size_t kind, std::string_view name) {
    if (name.empty()) return false;
    const Sources::Id id = id_of(kind, name);
    sources_.push_back({id, name});
    const bool is_new = shape.sources.add(id, name, call.is_call, call.failed,
                                          call.has_duration ? call.duration_ms : 0, totals_.most_causes());
    return is_new || name.size() >= Sources::kMaxNameBytes;
  };
  if (add(Totals::kUser, view(call.user))) shape.users.add(view(call.user));
  if (add(Totals::kApplication, view(call.application))) shape.applications.add(view(call.application));
  shape.databases.add(view(call.database));
  // Invalid SQL can have a value where a name would be.
  if (merges_schemas_ && call.validity != RK_LOG_MAY_NOT_PARSE)
    add(Totals::kSchema, schema_in(view(call.query)));
  const Tags tags = options_.tags.empty() ? Tags() : tags_of(view(call.query));
  for (const auto& [key, value] : tags) {
    if (std::ranges::count(options_.tags, key) > 0) add(totals_.kind_named("tag:" + key), value);
  }
  return periods_.number_of(sources_);
}

std::vector<Finding> FromLog::finish() {
  periods_.finish();
  totals_.update_all([&](Shape& shape) {
    if (shape.validity != RK_LOG_VALID && !options_.examples)
      shape.text = without_possible_values(shape.text, static_cast<rk_log_validity>(shape.validity));
  });
  totals_.periods.find_texts = [&](stats::Period& period) {
    for (auto& [key, account] : period.accounts) {
      if (const Shape* shape = totals_.find(key.fingerprint); shape != nullptr && !shape->may_hold_values())
        account.text.bytes = cut_to(shape->text, kMaxMessageBytes);
    }
  };
  std::vector<Finding> found = incidents_in(totals_.periods, INT64_MIN);
  totals_.periods.find_texts = nullptr;
  if (found.empty()) return found;
  // A call that became slow would look like a new one, where quick ones are not logged or not timed.
  const Figures all = totals_.overall();
  const bool knows_usual = !has_slow_calls_alone(all);
  std::erase_if(found, [&](const Finding& finding) {
    // The log has the waits themselves and the errors' messages, which tell more.
    if (finding.kind == "lock" || finding.kind == "errors") return true;
    const Shape* shape = totals_.find(finding.fingerprint);
    if (shape == nullptr) return true;
    const bool looks_new = shape->is_partial || shape->course != Shape::Course::kWhole;
    if (looks_new && (finding.kind == "calls" || finding.kind == "source")) return true;
    return finding.kind != "long" &&
           !(knows_usual && shape->figures.untimed_calls() <= shape->figures.calls / 100);
  });
  return found;
}

const ErrorCause& FromLog::cause_of(const rk_log_entry& entry) {
  const std::string_view error = view(entry.error);
  last_cause_.sqlstate = entry.sqlstate;
  if (error == last_error_ && view(entry.query) == last_failed_query_ && entry.note == RK_LOG_NO_NOTE &&
      !last_cause_.message.empty())
    return last_cause_;
  last_error_ = error;
  last_failed_query_ = view(entry.query);
  const std::string known = without_values(entry);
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
  } else if (has_slow_calls_alone(all)) {
    notes.push_back(
        "No call is much faster than " + grouped(all.latencies.percentile_ms(0).value_or(0)) +
        " ms, so the log probably holds slow statements only. The figures leave faster calls out.");
  }
  if (options_.format == "html" && totals_.first_time() && calls_without_time_ > 0)
    notes.push_back("The chart leaves out " + counted(calls_without_time_, "call") + " without a time.");
  if (options_.examples) notes.emplace_back("This report holds values from the log.");
  return notes;
}

}  // namespace rk::cli
