#include "cli/input/own_output.h"

#include <filesystem>
#include <fstream>
#include <memory>

#include "cli/errors.h"
#include "cli/input/decode.h"
#include "cli/input/unpack.h"
#include "cli/library.h"

namespace rk::cli {
namespace {

namespace fs = std::filesystem;

// "12 calls of 3 shapes, 0 errors, ..."
bool starts_text_report(std::string_view line) {
  const size_t word = line.find_first_not_of("0123456789,");
  return word != 0 && word != line.npos && line.substr(word).starts_with(" call") &&
         line.find(" shape") != line.npos;
}

bool has_server_message(Source& contents) {
  rk_log_stream* opened = nullptr;
  check(rk_log_stream_open(nullptr, &opened));
  const std::unique_ptr<rk_log_stream, void (*)(rk_log_stream*)> stream(opened, rk_log_stream_close);
  Decoded decoded(contents, "");
  WithoutZeros text(decoded);
  const Lookahead start(text, kPieceBytes);
  check(rk_log_stream_feed(opened, bytes_of(start.start())));
  check(rk_log_stream_finish(opened));
  const rk_log_entry* entry = nullptr;
  check(rk_log_stream_next(opened, nullptr, &entry));
  return rk_log_stream_summary(opened)->messages > 0;
}

bool holds_log(const std::string& path) {
  bool is_log = false;
  const Visitor visitor{
      [&](const Origin&, Source& contents) { is_log = is_log || has_server_message(contents); },
      [](const std::string&, const std::string&) {}};
  try {
    File file(path);
    unpack({path, 0}, file, file.seekable_descriptor(), visitor);
  } catch (const InputError&) {
    return false;  // It may be writable all the same.
  }
  return is_log;
}

// The walk through a folder would come to it, by whatever link.
bool lies_in(const std::string& path, const std::string& folder) {
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied, error),
       end;
       !error && entry != end; entry.increment(error)) {
    if (is_same_file(path, entry->path())) return true;
  }
  return false;
}

}  // namespace

bool is_same_file(const std::string& path, const std::string& other) {
  std::error_code missing;
  return fs::equivalent(path, other, missing) && fs::is_regular_file(path, missing);
}

bool is_own_output(const std::string& path) {
  std::string start(200, '\0');
  std::ifstream(path).read(start.data(), static_cast<std::streamsize>(start.size()));
  const auto has = [&](std::string_view text) { return start.find(text) != start.npos; };
  return (start.starts_with("<!DOCTYPE html>") && has("Content-Security-Policy")) ||
         (start.starts_with('{') && has("\"rules_version\":")) ||
         (start.starts_with("{\"line\":") && has(",\"log_time\":")) ||
         start.starts_with("fingerprint,calls,") || start.starts_with("line,log_time,pid,") ||
         starts_text_report(start.substr(0, start.find('\n')));
}

void protect_inputs(const Options& options) {
  std::error_code missing;
  if (!options.output || !fs::is_regular_file(*options.output, missing)) return;
  const std::string& output = *options.output;
  const auto refuse = [&](const std::string& what) {
    throw UsageError("-o " + output + " would overwrite " + what);
  };
  if (options.command == "normalize" && is_same_file(output, "/dev/stdin")) refuse("an input");
  for (const std::string& input : options.files) {
    if (is_same_file(output, input == "-" ? "/dev/stdin" : input)) refuse("an input");
  }
  // A new JSON report may take the place of the last, which is read before.
  if (options.baseline && options.format != "json" && is_same_file(output, *options.baseline))
    refuse("the baseline with a report that cannot be one");
  if (is_own_output(output)) return;
  for (const std::string& input : options.files) {
    if (lies_in(output, input)) refuse("an input: it is in " + input + ", and is no earlier report");
  }
  // As after `-o *.log`.
  if (holds_log(output)) refuse("a server's log");
}

}  // namespace rk::cli
