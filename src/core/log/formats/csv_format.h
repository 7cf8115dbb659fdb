// Reads one source's csvlog records, each of which can take many lines.
#pragma once

#include <array>
#include <cstddef>
#include <string>

#include "core/log/calls/recorder.h"
#include "core/log/lines/csv_scanner.h"

namespace rk::log {

class CsvFormat {
 public:
  explicit CsvFormat(Recorder& recorder) : recorder_(recorder) {}

  // By its first columns, up to the session id.
  static bool starts_record(std::string_view line);

  bool is_in_record() const { return in_record_; }

  // The line, which may be partial, must start a record or go on with one.
  void read(const Line& line);

  // Gives up a record that has not ended.
  void abandon();

  size_t bytes() const;

 private:
  enum Kept : size_t {
    kTime,
    kUser,
    kDatabase,
    kPid,
    kSeverity,
    kSqlState,
    kMessage,
    kDetail,
    kContext,
    kStatement,
    kApplication,
    kBackendType,
    kQueryId,
    kKeptCount
  };

  static Kept kept_as(size_t column);
  bool read_record(const Line& line);
  void append(std::string_view text);
  void end_record(bool crlf);
  void clear();

  Recorder& recorder_;
  std::array<BoundedText, kKeptCount> values_;
  Line first_line_;  // Without its text.
  std::string first_text_;
  CsvScanner scanner_;
  bool in_record_ = false;
  bool in_line_ = false;
};

}  // namespace rk::log
