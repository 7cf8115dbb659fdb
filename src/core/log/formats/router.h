// Takes envelopes off each line, one within another, and hands what is left to the reader of its format.
//
// An envelope can mix the lines of many processes or containers, so each is a source with a state of its own:
//
//   input -> JSON record -> source "stderr"  -> csvlog record
//         -> CSV row     -> source ""        -> stderr format
//         -> syslog line -> source "pid 71"  -> stderr format
//                        -> source "pid 72"  -> stderr format
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string_view>
#include <vector>

#include "core/log/envelopes/envelopes.h"
#include "core/log/envelopes/json_framer.h"
#include "core/log/envelopes/json_record.h"
#include "core/log/envelopes/newest_first.h"
#include "core/log/envelopes/table.h"
#include "core/log/formats/csv_format.h"
#include "core/log/formats/stderr_format.h"

namespace rk::log {

class Router {
 public:
  struct Settings {
    const PrefixPattern* pattern;  // May be null.
    std::string_view line_field;
    int64_t written_by;
  };

  Router(Recorder& recorder, const Settings& settings);

  void read(Line& line);
  void finish();

 private:
  struct Source {
    Source(Router& router, uint64_t key, int depth)
        : key(key),
          depth(depth),
          stderr_format(router.recorder_, router.pattern_),
          json(router.recorder_, router.line_field_) {}

    size_t bytes() const;

    uint64_t key;
    int depth;
    uint64_t last_period = 0;

    // A line without an envelope may go on with the last one that had one, and be indented by its width.
    uint64_t last_inner = 0;
    Line last_inner_line;  // Without its text.
    size_t last_envelope_width = 0;

    BoundedText gathered;  // The parts of a line so far.
    Line first_part;       // Without its text.
    bool is_gathering = false;

    StderrFormat stderr_format;
    JsonFramer json;
    std::unique_ptr<CsvFormat> csv;
    NewestFirst newest_first;
    Timestamp message_time;  // The envelope's, of the last line that was not indented.
  };

  Source& inner_source(const Source& outer, uint64_t stream);

  // What `hand_on` is given.
  enum class Piece : uint8_t { kLine, kAttachedLine, kText };

  bool may_start_export() const;
  bool read_export(const Line& line);
  void hand_on(const Source& outer, Source& target, const Line& line, Piece piece);
  void release_message();
  void read(Source& source, const Line& line);
  void read_whole_line(Source& source, const Line& line);
  void read_lines(Source& source, const Line& lines);
  bool read_wrapped(Source& source, const Line& line);
  bool read_after_wrapped(Source& source, const Line& line);
  bool read_structured(Source& source, const Line& line);
  bool read_json(Source& source, const Line& line);
  void read_json_record(Source& source, const Line& outer);
  void read_record(Source& source, const ExportRecord& exported, Line line, std::string_view shown);
  void read_whole_message(Source& source, const ExportRecord& exported, const Line& line);

  void close(Source& source, bool at_end);
  void close_idle_sources();

  Recorder& recorder_;
  const PrefixPattern* pattern_;
  EnvelopeHints hints_;
  LineField line_field_;
  LineField inner_line_field_;  // For records within records.
  std::vector<FieldValue> values_;
  Source input_;
  std::map<uint64_t, Source> sources_;
  Source* with_message_ = nullptr;  // Newest first: its message may have further lines yet.

  // The input as a whole can be an export in CSV, or one in YAML, which is refused.
  std::unique_ptr<Table> table_;
  size_t opening_lines_ = 0;
  bool is_after_dashes_ = false;
  bool is_yaml_ = false;

  uint64_t period_ = 0;
  bool is_in_line_ = false;
  size_t bytes_in_period_ = 0;
  size_t new_sources_ = 0;
};

}  // namespace rk::log
