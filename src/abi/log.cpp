#include "rk_fingerprint/log.h"

#include <cstring>
#include <iterator>
#include <memory>
#include <utility>
#include <vector>

#include "abi/boundary.h"
#include "abi/internal/log.h"
#include "core/log/lone_message.h"
#include "core/log/messages/wordings.h"
#include "core/log/stream.h"
#include "core/log/values.h"

using rk::Interrupt;
using namespace rk::abi;

struct rk_log_overlaps : rk::log::Overlaps {};

namespace {

rk::log::Options options_of(const rk_log_options* given, rk_bytes field, rk_log_overlaps* overlaps) {
  rk::log::Options options{.line_field = view(field), .overlaps = overlaps};
  if (given == nullptr) return options;
  if (static_cast<unsigned>(given->unit) > RK_LOG_WITH_PARAMETERS) {
    throw rk::InvalidArgument("unknown log unit " + std::to_string(given->unit));
  }
  options.join_calls = given->unit != RK_LOG_ENTRIES;
  options.find_causes = given->unit >= RK_LOG_CALLS_AND_NOTES;
  options.keep_parameters = given->unit == RK_LOG_WITH_PARAMETERS;
  if (given->prefix.data != nullptr) options.prefix = view(given->prefix);
  options.written_by = given->written_by;
  options.max_entry_bytes =
      given->max_entry_bytes != 0 ? given->max_entry_bytes : RK_LOG_DEFAULT_MAX_ENTRY_BYTES;
  return options;
}

rk_bytes bytes_if_given(const std::string& text) {
  return {text.empty() ? nullptr : text.data(), text.size()};
}

rk_bytes bytes_of(std::string_view text) { return {text.empty() ? "" : text.data(), text.size()}; }

void describe(const rk::log::Entry& entry, rk_log_entry& result) {
  result.line = entry.line;
  result.clock = static_cast<rk_log_clock>(entry.time.clock);
  result.utc_offset = entry.time.utc_offset;
  result.time = entry.time.microseconds;
  result.pid = entry.pid;
  result.database = bytes_if_given(entry.database);
  result.user = bytes_if_given(entry.user);
  result.application = bytes_if_given(entry.application);
  result.query_id = entry.query_id;
  result.phase = static_cast<rk_log_phase>(entry.phase);
  result.has_duration = entry.duration_ms.has_value();
  result.duration_ms = entry.duration_ms.value_or(0);
  result.query = bytes_of(entry.query);
  result.failed = entry.failed;
  result.syntax_error = entry.syntax_error;
  result.truncated = entry.truncated;
  result.is_call = entry.is_call;
  std::memcpy(result.sqlstate, entry.sqlstate, sizeof result.sqlstate);
  result.ends_at_its_time = entry.ends_at_its_time;
}

struct Blockers {
  std::vector<rk_log_blocker> list;
  std::vector<double> ms;
};

void describe_extras(const rk::log::Entry& entry, Blockers& blockers, rk_log_entry& result) {
  result.repeated_ms = entry.repeated_ms;
  result.validity = static_cast<rk_log_validity>(entry.validity);
  result.is_cursor_fetch = entry.is_cursor_fetch;
  result.error = entry.failed ? bytes_of(rk::log::bare_message(entry.error.view())) : rk_bytes{};
  result.note = static_cast<rk_log_note>(entry.note);
  result.has_waited_ms = entry.waited_ms.has_value();
  result.waited_ms = entry.waited_ms.value_or(0);
  result.temp_files = entry.temp_files;
  result.temp_bytes = entry.temp_bytes;
  blockers.list.clear();
  blockers.ms.clear();
  for (const rk::log::Blocker& blocker : entry.blockers) {
    blockers.list.push_back(
        {bytes_of(blocker.query), blocker.is_idle.has_value(), blocker.is_idle.value_or(false)});
    blockers.ms.push_back(blocker.ms);
  }
  result.blockers = blockers.list.data();
  result.blocker_ms = blockers.ms.data();
  result.blocker_count = blockers.list.size();
}

// False for the phases that a reader does not give.
bool describe(size_t line, rk::log::Phase phase, std::optional<double> duration_ms, std::string_view query,
              rk_log_statement& result) {
  if (phase > rk::log::Phase::kFetch) return false;
  result = {.line = line,
            .phase = phase == rk::log::Phase::kFetch ? RK_LOG_EXECUTE : static_cast<rk_log_phase>(phase),
            .has_duration = duration_ms.has_value(),
            .duration_ms = duration_ms.value_or(0),
            .query = bytes_of(query)};
  return true;
}

}  // namespace

const char* rk_log_phase_name(rk_log_phase phase) noexcept {
  static constexpr const char* kNames[] = {"statement", "parse", "bind", "execute",
                                           "fetch",     "error", "plan", "audit"};
  return static_cast<unsigned>(phase) < std::size(kNames) ? kNames[phase] : nullptr;
}

rk_status rk_log_overlaps_open(rk_log_overlaps** overlaps) noexcept {
  return guarded(nullptr, [&](Interrupt&) { *overlaps = std::make_unique<rk_log_overlaps>().release(); });
}

void rk_log_overlaps_finish(rk_log_overlaps* overlaps) noexcept { overlaps->edges().finish(); }

int rk_log_overlaps_failure(const rk_log_overlaps* overlaps) noexcept { return overlaps->failure(); }

void rk_log_overlaps_close(rk_log_overlaps* overlaps) noexcept { delete overlaps; }

struct rk_log_stream {
  rk_log_stream(const rk_log_options* options, rk_bytes field, rk_log_overlaps* overlaps)
      : core(options_of(options, field, overlaps)),
        gives_parameters(options != nullptr && options->unit == RK_LOG_WITH_PARAMETERS) {}

  rk::log::Stream core;
  const rk::log::Entry* current = nullptr;
  std::string zone;
  rk_log_entry entry{};
  bool gives_parameters;
  bool has_extras = true;  // Few entries do, so those members are set only when they change.
  Blockers blockers;
  rk_log_summary summary{};
};

rk_status rk_log_stream_open(const rk_log_options* options, rk_log_stream** stream) noexcept {
  return rk_log_stream_open_with(options, {}, nullptr, stream);
}

rk_status rk_log_stream_open_with(const rk_log_options* options, rk_bytes field, rk_log_overlaps* overlaps,
                                  rk_log_stream** stream) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    *stream = std::make_unique<rk_log_stream>(options, field, overlaps).release();
  });
}

rk_status rk_log_stream_feed(rk_log_stream* stream, rk_bytes piece) noexcept {
  return guarded(nullptr, [&](Interrupt&) { stream->core.feed(view(piece)); });
}

rk_status rk_log_stream_finish(rk_log_stream* stream) noexcept {
  stream->core.finish();
  return RK_OK;
}

rk_status rk_log_stream_next(rk_log_stream* stream, const rk_host* host,
                             const rk_log_entry** entry) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const rk::log::Entry* next = stream->current = stream->core.next(interrupt);
    *entry = next != nullptr ? &stream->entry : nullptr;
    if (next == nullptr) return;
    describe(*next, stream->entry);
    if (std::exchange(stream->has_extras, next->has_extras) || next->has_extras)
      describe_extras(*next, stream->blockers, stream->entry);
    if (!stream->gives_parameters) return;
    const std::string_view parameters = rk::log::parameters_of(*next);
    stream->entry.parameters = parameters.empty() ? rk_bytes{} : bytes_of(parameters);
  });
}

uint64_t rk_log_stream_queries(const rk_log_stream* stream) noexcept {
  return stream->core.entries_with_query();
}

const char* rk_log_stream_zone(rk_log_stream* stream) noexcept {
  stream->zone = stream->current->time.zone_name();
  return stream->zone.c_str();
}

const rk_log_summary* rk_log_stream_summary(rk_log_stream* stream) noexcept {
  const rk::log::Summary& summary = stream->core.summary();
  stream->summary = {.lines = summary.lines,
                     .messages = summary.messages,
                     .unknown_lines = summary.unknown_lines,
                     .first_unknown_line = summary.first_unknown_line,
                     .first_unknown_text = bytes_of(summary.first_unknown_text),
                     .truncated_entries = summary.truncated_entries,
                     .cut_short = summary.cut_short,
                     .missing_line_end = summary.missing_line_end,
                     .obstacle = static_cast<rk_log_obstacle>(summary.obstacle)};
  return &stream->summary;
}

rk_status rk_without_values(const rk_log_entry* failure, const rk_host* host, rk_bytes* message) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    // A login's names are those of a user and a database.
    const std::optional<std::string> text =
        failure->note == RK_LOG_LONE_FATAL
            ? rk::log::without_values(view(failure->error), [](std::string_view) { return true; })
            : rk::log::message_to_show(view(failure->error),
                                       failure->validity == RK_LOG_MAY_NOT_PARSE ? "" : view(failure->query),
                                       interrupt);
    *message = copy_to_host(std::string_view(text.value_or("")), host, interrupt);
  });
}

rk_status rk_without_possible_values(rk_bytes normalized, rk_log_validity validity, const rk_host* host,
                                     rk_bytes* text) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const std::string shown =
        rk::log::text_to_show(view(normalized), static_cast<rk::log::Validity>(validity), interrupt);
    *text = copy_to_host(std::string_view(shown), host, interrupt);
  });
}

void rk_log_stream_close(rk_log_stream* stream) noexcept { delete stream; }

struct rk_log_reader {
  explicit rk_log_reader(std::string_view log) : unread(log) {}

  std::string_view unread;
  rk::log::Stream core{{.max_entry_bytes = SIZE_MAX}};
};

rk_status rk_log_open(rk_bytes log, rk_log_reader** reader) noexcept {
  const auto open = [&](Interrupt&) { *reader = std::make_unique<rk_log_reader>(view(log)).release(); };
  return guarded(nullptr, open);
}

rk_status rk_log_next(rk_log_reader* reader, const rk_host* host, rk_log_statement* statement,
                      bool* found) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *found = false;
    if (const std::string_view text = std::exchange(reader->unread, {}); !text.empty()) {
      if (const auto message = rk::log::as_lone_message(text, interrupt)) {
        *found =
            describe(1, message->phase, message->duration_ms, text.substr(message->text_start), *statement);
        return;
      }
      reader->core.feed(text);
      reader->core.finish();
    }
    while (!*found) {
      const rk::log::Entry* entry = reader->core.next(interrupt);
      if (entry == nullptr) return;
      *found = describe(entry->line, entry->phase, entry->duration_ms, entry->sent_text(), *statement);
    }
  });
}

void rk_log_close(rk_log_reader* reader) noexcept { delete reader; }
