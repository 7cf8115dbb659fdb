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
#include <string_view>
#include <vector>

#include "core/log/envelopes/envelopes.h"
#include "core/log/formats/export_file.h"
#include "core/log/formats/no_break_spaces.h"
#include "core/log/formats/sources.h"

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
  // What `hand_on` is given.
  enum class Piece : uint8_t { kLine, kAttachedLine, kText };

  void read_export(const Line& line);
  void read_opening_lines();
  void hand_on(const Source& outer, Source& target, const Line& line, Piece piece);
  void release_message();
  void read(Source& source, const Line& line);
  void read_whole_line(Source& source, const Line& line);
  void read_clean_line(Source& source, const Line& line);
  void read_lines(Source& source, const Line& lines);
  bool read_wrapped(Source& source, const Line& line);
  bool read_after_wrapped(Source& source, const Line& line);
  bool read_structured(Source& source, const Line& line);
  bool read_json(Source& source, const Line& line);
  void read_json_record(Source& source, const Line& outer);
  void read_record(Source& source, const ExportRecord& exported, Line line, std::string_view shown);

  Recorder& recorder_;
  EnvelopeHints hints_;
  LineField line_field_;
  LineField inner_line_field_;  // For records within records.
  std::vector<FieldValue> values_;
  ExportFile export_;
  Sources sources_;
  NoBreakSpaces no_break_spaces_;
  Source* with_message_ = nullptr;  // Newest first: its message may have further lines yet.
  bool is_in_line_ = false;
};

}  // namespace rk::log
