// Reads any kind of server log, in pieces of any size. test/unit/log has examples for every step.
//
//   pieces -> LineSplitter -> OrderProbe -> Router -> StderrFormat, CsvFormat, JsonFramer, Table -> Recorder
//          -> EntryQueue, with LateDurations and Workers -> find_query
//          -> Overlaps, if there are several logs
//          -> Causes, Cursors and Calls, if asked for
//
// Time is linear, and memory is bounded by max_entry_bytes and the constants of those steps.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/log/calls/calls.h"
#include "core/log/calls/cursors.h"
#include "core/log/calls/recorder.h"
#include "core/log/causes/causes.h"
#include "core/log/formats/router.h"
#include "core/log/lines/line_splitter.h"
#include "core/log/order_probe.h"
#include "core/log/overlaps/overlaps.h"
#include "core/log/prefix/prefix_pattern.h"

namespace rk::log {

struct Options {
  bool join_calls = false;
  bool find_causes = false;  // Notes come among the calls.
  bool keep_parameters = false;
  std::optional<std::string_view> prefix{};
  std::string_view line_field{};
  size_t max_entry_bytes = size_t{8} << 20;
  int64_t written_by = 0;        // As in rk_log_options.
  Overlaps* overlaps = nullptr;  // Shared with the streams of earlier logs.
};

class Stream {
 public:
  // Throws InvalidArgument for a prefix that cannot be used.
  explicit Stream(const Options& options);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  // The piece must stay in place until next() has given null. Throws InvalidArgument if called before that,
  // or after finish().
  void feed(std::string_view piece);
  void finish() { splitter_.finish(); }

  // Null when the input so far holds no more. Valid until the next call. After an exception the stream can
  // only be destroyed.
  const Entry* next(Interrupt& interrupt);

  const Summary& summary() const { return recorder_.summary(); }

  // Those that the log holds, even if an earlier log has given them.
  uint64_t entries_with_query() const { return entries_with_query_; }

 private:
  EntryPointer next_call(Interrupt& interrupt);
  EntryPointer take_result(Interrupt& interrupt);
  EntryPointer next_new_entry(Interrupt& interrupt);
  EntryPointer next_numbered(Interrupt& interrupt);
  EntryPointer next_as_written(Interrupt& interrupt);
  bool is_repeated_temp_file(const Entry& entry) const;
  EntryPointer next_entry(Interrupt& interrupt);
  bool complete(Entry& entry, Interrupt& interrupt);
  bool make_progress(Interrupt& interrupt);
  bool next_line(Line& line, Interrupt& interrupt);

  Options options_;
  std::optional<PrefixPattern> pattern_;
  LineSplitter splitter_;
  Recorder recorder_;
  Router router_;
  std::unique_ptr<OrderProbe> probe_;
  std::vector<EntryPointer> turned_;  // Newest first.
  size_t turned_bytes_ = 0;
  Cursors cursors_;
  Calls calls_;
  Causes causes_{calls_, cursors_};
  EntryPointer cursor_time_;
  EntryPointer current_;
  uint64_t entries_with_query_ = 0;
  bool is_drained_ = false;
};

}  // namespace rk::log
