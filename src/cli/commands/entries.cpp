#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/input/filter.h"
#include "cli/input/logs.h"
#include "cli/library.h"
#include "cli/output/records.h"

namespace rk::cli {
namespace {

std::optional<std::string_view> given(rk_bytes text) {
  return text.data != nullptr ? std::optional(view(text)) : std::nullopt;
}

void write_unless_zero(RecordWriter& writer, std::string_view name, int64_t value) {
  if (value == 0) return writer.null(name);
  writer.integer(name, value);
}

void write_fields(RecordWriter& writer, const rk_log_entry& entry, uint32_t folds) {
  const std::optional<Time> time = time_of(entry);
  writer.integer("line", entry.line);
  writer.text("log_time", time ? std::optional(iso_time(*time)) : std::nullopt);
  write_unless_zero(writer, "pid", entry.pid);
  writer.text("database", given(entry.database));
  writer.text("user", given(entry.user));
  writer.text("application", given(entry.application));
  write_unless_zero(writer, "query_id", entry.query_id);
  writer.text("phase", rk_log_phase_name(entry.phase));
  writer.number("duration_ms", entry.has_duration ? std::optional(entry.duration_ms) : std::nullopt);
  writer.text("sqlstate",
              entry.sqlstate[0] != 0 ? std::optional<std::string_view>(entry.sqlstate) : std::nullopt);
  writer.text("query", view(entry.query));
  writer.text("fingerprint", hex(fingerprint_of(view(entry.query), folds)));
}

}  // namespace

void run_entries(const Options& options, Output& out, Messages& messages) {
  const uint32_t folds = folds_named(options.folds);
  Filter filter(options.filter);
  JsonWriter json(out);
  CsvWriter csv(out, options.verbatim);
  RecordWriter& writer = options.format == "csv" ? static_cast<RecordWriter&>(csv) : json;
  const auto begin_record = [&](const std::string& file, const rk_log_entry& entry) {
    writer.begin_record();
    write_fields(writer, entry, folds);
    if (options.with_file) writer.text("file", file);
  };
  if (options.format == "csv") {
    begin_record("", {});
    csv.end_header();
  }

  LogConsumer consumer;
  consumer.may_quote = true;
  consumer.take = [&](const std::string& file, const rk_log_entry& entry) {
    if (!filter.accepts(entry)) return;
    begin_record(file, entry);
    writer.end_record();
  };
  consumer.pause = [&] { out.flush(); };
  consumer.wants_progress = options.output || isatty(STDOUT_FILENO) == 0;
  read_logs(options, consumer, messages);
  filter.warn(messages);
}

}  // namespace rk::cli
