#include "rk_fingerprint/log.h"

#include <cstring>
#include <iterator>
#include <memory>
#include <vector>

#include "abi/boundary.h"
#include "abi/internal/log.h"
#include "core/log/messages/wordings.h"
#include "core/log/reader.h"
#include "core/log/stream.h"

using rk::Interrupt;
using namespace rk::abi;

namespace {

rk::log::Options options_of(const rk_log_options* given, const rk_log_extras& extras) {
  rk::log::Options options{.line_field = view(extras.line_field)};
  if (given == nullptr) return options;
  if (static_cast<unsigned>(given->unit) > RK_LOG_CALLS) {
    throw rk::InvalidArgument("unknown log unit " + std::to_string(given->unit));
  }
  options.join_calls = given->unit == RK_LOG_CALLS;
  options.find_causes = options.join_calls && extras.finds_causes;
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
}

void describe(const rk::log::Entry& entry, std::vector<rk_log_blocker>& blockers, rk_log_details& result) {
  if (entry.note == rk::log::Entry::kNoNote && !entry.failed) [[likely]] {
    result = {};
    result.ends_at_its_time = entry.ends_at_its_time;
    result.is_cursor_fetch = entry.is_cursor_fetch;
    return;
  }
  blockers.clear();
  for (const rk::log::Blocker& blocker : entry.blockers)
    blockers.push_back(
        {bytes_of(blocker.query), blocker.is_idle.has_value(), blocker.is_idle.value_or(false)});
  result = {.note = static_cast<rk_log_note>(entry.note),
            .ends_at_its_time = entry.ends_at_its_time,
            .is_cursor_fetch = entry.is_cursor_fetch,
            .error = bytes_of(entry.failed ? rk::log::bare_message(entry.error.view()) : ""),
            .has_waited_ms = entry.waited_ms.has_value(),
            .waited_ms = entry.waited_ms.value_or(0),
            .blockers = blockers.data(),
            .blocker_count = blockers.size(),
            .temp_files = entry.temp_files,
            .temp_bytes = entry.temp_bytes};
}

}  // namespace

const char* rk_log_phase_name(rk_log_phase phase) noexcept {
  static constexpr const char* kNames[] = {"statement", "parse", "bind", "execute",
                                           "fetch",     "error", "plan", "audit"};
  return static_cast<unsigned>(phase) < std::size(kNames) ? kNames[phase] : nullptr;
}

struct rk_log_stream {
  rk_log_stream(const rk_log_options* options, const rk_log_extras& extras)
      : core(options_of(options, extras)) {}

  rk::log::Stream core;
  rk_log_entry entry{};
  rk_log_details details{};
  std::vector<rk_log_blocker> blockers;
  rk_log_summary summary{};
};

rk_status rk_log_stream_open(const rk_log_options* options, rk_log_stream** stream) noexcept {
  const rk_log_extras none{};
  return rk_log_stream_open_with(options, &none, stream);
}

rk_status rk_log_stream_open_with(const rk_log_options* options, const rk_log_extras* extras,
                                  rk_log_stream** stream) noexcept {
  return guarded(nullptr,
                 [&](Interrupt&) { *stream = std::make_unique<rk_log_stream>(options, *extras).release(); });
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
    const rk::log::Entry* next = stream->core.next(interrupt);
    if (next != nullptr) {
      describe(*next, stream->entry);
      describe(*next, stream->blockers, stream->details);
    }
    *entry = next != nullptr ? &stream->entry : nullptr;
  });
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
                     .missing_line_end = summary.missing_line_end};
  return &stream->summary;
}

const rk_log_details* rk_log_stream_details(const rk_log_stream* stream) noexcept { return &stream->details; }

rk_log_obstacle rk_log_stream_obstacle(const rk_log_stream* stream) noexcept {
  return static_cast<rk_log_obstacle>(stream->core.summary().obstacle);
}

rk_status rk_without_values(rk_bytes error, const rk_host* host, rk_bytes* message) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *message =
        copy_to_host(std::string_view(rk::log::without_values(view(error)).value_or("")), host, interrupt);
  });
}

void rk_log_stream_close(rk_log_stream* stream) noexcept { delete stream; }

struct rk_log_reader {
  explicit rk_log_reader(std::string_view log) : core(log) {}

  rk::log::Reader core;
};

rk_status rk_log_open(rk_bytes log, rk_log_reader** reader) noexcept {
  const auto open = [&](Interrupt&) { *reader = std::make_unique<rk_log_reader>(view(log)).release(); };
  return guarded(nullptr, open);
}

rk_status rk_log_next(rk_log_reader* reader, const rk_host* host, rk_log_statement* statement,
                      bool* found) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const std::optional<rk::log::Statement> next = reader->core.next(interrupt);
    *found = next.has_value();
    if (!next) return;
    *statement = {.line = next->line,
                  .phase = static_cast<rk_log_phase>(next->phase),
                  .has_duration = next->duration_ms.has_value(),
                  .duration_ms = next->duration_ms.value_or(0),
                  .query = bytes_of(next->query)};
  });
}

void rk_log_close(rk_log_reader* reader) noexcept { delete reader; }
