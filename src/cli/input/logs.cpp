#include "cli/input/logs.h"

#include <algorithm>
#include <cstring>
#include <memory>

#include "abi/internal/log.h"
#include "cli/errors.h"
#include "cli/input/decode.h"
#include "cli/input/files.h"
#include "cli/input/log_zone.h"
#include "cli/input/unpack.h"
#include "cli/library.h"
#include "cli/output/words.h"
#include "cli/times.h"

namespace rk::cli {
namespace {

constexpr std::string_view kHowToLog = R"(To log statements, set one of these in postgresql.conf and reload:
    log_min_duration_statement = 0    # or a threshold such as 100ms, for slow statements only
    log_statement = 'all'             # with log_duration = on, for their times)";
constexpr std::string_view kHowToRead =
    "If it is a server's log, give its log_line_prefix with --prefix, or its encoding with --encoding. "
    "Export logs as JSON, as CSV with a header, or as the plain lines.";

// Empty if nothing is known.
std::string_view way_around(rk_log_obstacle obstacle) {
  switch (obstacle) {
    case RK_LOG_YAML:
      return "it is YAML, which cannot be read; export it as JSON, as with gcloud's --format=json";
    case RK_LOG_JOURNAL_LEFT_OUT:
      return "journalctl has left messages out; run it with --all";
    case RK_LOG_NO_LINE_FIELD:
      return "a record has no field with a line of the server's; name that field with --field, or export it "
             "too";
    case RK_LOG_SEVERAL_LINE_FIELDS:
      return "several fields of a record look like the server's line; name the right one with --field";
    default:
      return "";
  }
}

using Stream = std::unique_ptr<rk_log_stream, void (*)(rk_log_stream*)>;

// One plain file, while it is read.
struct Log {
  std::string name;
  Stream stream;
};

class Reader {
 public:
  Reader(const Options& options, const LogConsumer& consumer, Messages& messages)
      : options_(options),
        consumer_(consumer),
        messages_(messages),
        charset_(charset_named(options.encoding)),
        zone_(options) {}

  uint64_t read_all() {
    open_stream(0);  // A wrong --prefix is said once, before anything is read.
    std::vector<Argument> arguments;
    for (const std::string& path : options_.files) {
      arguments.push_back(list_files(path, messages_));
      total_bytes_ += arguments.back().bytes;
    }
    if (arguments.size() > 1 || (!arguments.empty() && arguments[0].paths.size() > 1)) expect_overlaps();
    for (Argument& argument : arguments) read_argument(argument);
    if (overlaps_) finish_overlaps();
    messages_.clear_progress();
    if (logs_ == 0 && lacks_statements_ && !has_named_obstacle_)
      messages_.advise(is_all_understood_ ? kHowToLog : kHowToRead);
    return logs_;
  }

 private:
  // One log alone pays nothing for this.
  void expect_overlaps() {
    if (overlaps_) return;
    rk_log_overlaps* overlaps = nullptr;
    check(rk_log_overlaps_open(&overlaps));
    overlaps_.reset(overlaps);
  }

  void finish_overlaps() {
    rk_log_overlaps_finish(overlaps_.get());
    Log held{"", open_stream(0)};
    check(rk_log_stream_finish(held.stream.get()));
    drain(held);
    if (const int failure = rk_log_overlaps_failure(overlaps_.get())) {
      messages_.error("what several logs hold may count twice, since a temporary file failed: " +
                      std::string(std::strerror(failure)) + "; set TMPDIR to a folder with room");
    }
  }

  Stream open_stream(time_t modified) const {
    rk_log_options settings{};
    settings.unit = consumer_.unit;
    // It gives the year that a syslog header lacks.
    settings.written_by = std::clamp<int64_t>(modified, 0, UINT32_MAX) * kSecond;
    if (options_.prefix) settings.prefix = bytes_of(*options_.prefix);
    rk_log_stream* stream = nullptr;
    check(rk_log_stream_open_with(&settings, bytes_of(options_.line_field), overlaps_.get(), &stream));
    return {stream, rk_log_stream_close};
  }

  // A folder or an archive often has quiet or empty logs among the others, so only the whole must hold
  // statements.
  void read_argument(Argument& argument) {
    const uint64_t logs_before = logs_;
    std::string why_empty;
    const Visitor visitor{[&](const Origin& origin, Source& contents) {
                            if (origin.name != argument.name) expect_overlaps();
                            const std::string why = read_log(origin, contents);
                            if (origin.name == argument.name) {
                              why_empty = why;
                            } else if (!why.empty()) {
                              messages_.warning(origin.name + ": holds no statement" + why);
                            }
                          },
                          [&](const std::string& name, const std::string& cause) {
                            messages_.error(name + ": " + cause);
                            argument.has_failed = true;
                          }};
    for (const std::string& path : argument.paths) read_file(path, visitor);
    if (logs_ > logs_before || argument.has_failed) return;
    messages_.error(argument.name + ": holds no statement" + why_empty);
    lacks_statements_ = true;
  }

  void read_file(const std::string& path, const Visitor& visitor) {
    try {
      file_.emplace(path);
      unpack({name_of(path), file_->modified()}, *file_, file_->seekable_descriptor(), visitor);
      bytes_done_ += file_->position();
    } catch (const InputError& error) {
      visitor.fail(name_of(path), error.what());
    }
  }

  // If it holds no statement, gives the reason.
  std::string read_log(const Origin& origin, Source& contents) {
    Log log{origin.name, open_stream(origin.modified)};
    Decoded decoded(contents, charset_);
    WithoutZeros text(decoded);
    Utf8Check utf8;
    std::string failure;
    try {
      for (std::string_view piece; !(piece = text.read()).empty();) {
        utf8.add(piece, rk_log_stream_summary(log.stream.get())->lines);
        check(rk_log_stream_feed(log.stream.get(), bytes_of(piece)));
        drain(log);
        show_progress();
      }
    } catch (const InputError& error) {
      failure = error.what();
    }
    check(rk_log_stream_finish(log.stream.get()));
    drain(log);

    const rk_log_summary& summary = *rk_log_stream_summary(log.stream.get());
    if (const std::string complaint = decoded.complaint(); !complaint.empty()) warn(log, complaint);
    utf8.finish();
    if (utf8.first_invalid_line() > 0 && summary.messages > 0) {
      warn(log, "line " + std::to_string(utf8.first_invalid_line()) +
                    " is the first that is not UTF-8; name the encoding, as in --encoding LATIN1");
    }
    const bool has_statements = rk_log_stream_queries(log.stream.get()) > 0;
    if (has_statements) {
      ++logs_;
      warn_of_gaps(log, summary);
    }
    if (!failure.empty()) throw InputError(failure);
    if (summary.cut_short)
      throw InputError("cut short: it ends inside a record, in line " + std::to_string(summary.lines));
    if (!has_statements) {
      // Other programs write a few lines to a container's log, and to the server's own when it starts.
      is_all_understood_ &= summary.unknown_lines <= summary.messages;
      has_named_obstacle_ |= summary.obstacle != RK_LOG_NO_OBSTACLE;
      return why_no_statement(summary);
    }
    if (summary.missing_line_end) warn(log, "the last line has no line end, and may be cut short");
    return "";
  }

  void drain(Log& log) {
    for (const rk_log_entry* entry = nullptr;;) {
      check(rk_log_stream_next(log.stream.get(), nullptr, &entry));
      if (entry == nullptr) break;
      entries_ += entry->note == RK_LOG_NO_NOTE;
      consumer_.take(log.name, zone_.settled(*entry, *log.stream));
    }
    consumer_.pause();
  }

  std::string unknown_lines(const rk_log_summary& summary) const {
    std::string text = counted(summary.unknown_lines, "line") + " not understood; the first is line " +
                       std::to_string(summary.first_unknown_line);
    consumer_.may_quote ? text.append(": ").append(view(summary.first_unknown_text))
                        : text.append(" (--examples shows it)");
    const std::string_view advice = way_around(summary.obstacle);
    return advice.empty() ? text : text.append("; ").append(advice);
  }

  std::string why_no_statement(const rk_log_summary& summary) const {
    if (summary.lines == 0) return ": it is empty";
    const std::string among = summary.messages > 0 ? " among " + counted(summary.messages, "server message")
                                                   : ", and is no server log of a known kind";
    return summary.unknown_lines > 0 ? among + "; " + unknown_lines(summary) : among;
  }

  void warn_of_gaps(const Log& log, const rk_log_summary& summary) {
    if (summary.unknown_lines > 0) warn(log, unknown_lines(summary));
    if (summary.truncated_entries > 0) {
      warn(log, "cut " + counted(summary.truncated_entries, "statement") + " at " +
                    std::to_string(RK_LOG_DEFAULT_MAX_ENTRY_BYTES >> 20) +
                    " MB, or where the export did; the fingerprint is of what is left");
    }
  }

  void warn(const Log& log, const std::string& text) { messages_.warning(log.name + ": " + text); }

  void show_progress() {
    if (!consumer_.wants_progress || !messages_.is_progress_due() || !file_) return;
    const uint64_t bytes = bytes_done_ + file_->position();
    std::string text = "Read " + grouped(static_cast<double>(bytes) / 1e6) + " MB";
    if (bytes <= total_bytes_ && total_bytes_ > 0)
      text += " (" + std::to_string(100 * bytes / total_bytes_) + "%)";
    messages_.show_progress(text + ", " + counted(entries_, "statement"));
  }

  const Options& options_;
  const LogConsumer& consumer_;
  Messages& messages_;
  std::string charset_;
  LogZone zone_;
  std::optional<File> file_;
  std::unique_ptr<rk_log_overlaps, void (*)(rk_log_overlaps*)> overlaps_{nullptr, rk_log_overlaps_close};
  uint64_t total_bytes_ = 0;
  uint64_t bytes_done_ = 0;
  uint64_t logs_ = 0;
  uint64_t entries_ = 0;
  bool lacks_statements_ = false;
  bool is_all_understood_ = true;
  bool has_named_obstacle_ = false;
};

}  // namespace

uint64_t read_logs(const Options& options, const LogConsumer& consumer, Messages& messages) {
  return Reader(options, consumer, messages).read_all();
}

}  // namespace rk::cli
