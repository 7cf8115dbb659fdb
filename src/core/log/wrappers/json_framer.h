// Finds where each record starts and ends in one source's JSON, so that a parser can take one at a time. The
// records can stand one to a line, in an array, or in an array within an envelope such as {"events": [...]},
// with any line breaks. Only quotes and brackets are looked at.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/buffer.h"
#include "core/log/calls/recorder.h"

namespace rk::log {

struct JsonText {
  std::span<char> bytes;                // A NUL follows. The parser may write here.
  std::span<const size_t> cut_strings;  // Where the strings start that were too long, and are cut.
  uint64_t line;
};

class JsonFramer {
 public:
  enum Step : uint8_t { kRecord, kLineUsed, kNotJson };

  explicit JsonFramer(Recorder& recorder) : recorder_(recorder) {}

  static bool starts_json(std::string_view line);

  // Whether the line, which may be partial, goes on with JSON that is open. If it cannot, that is given up.
  bool takes(const Line& line);

  // Reads on in `rest`, which is at first the line's text. kNotJson comes before any record of a line.
  Step next(const Line& line, std::string_view& rest);

  // After kRecord, until the next call.
  JsonText record();

  bool is_open() const { return depth_ > 0 || outer_depth_ > 0 || in_string_; }
  void abandon();

  size_t bytes() const { return record_.capacity(); }

 private:
  bool read_string(std::string_view& rest);
  bool read_in_record(std::string_view& rest);
  bool read_between_records(const Line& line, std::string_view& rest);
  void start_string();
  void drop_broken_escape();
  bool ends_with_list_key() const;
  std::string_view text() const { return {record_.data(), record_.size()}; }
  void reset();

  Recorder& recorder_;
  Buffer<char> record_;
  std::vector<size_t> cut_strings_;
  uint64_t record_line_ = 0;
  size_t depth_ = 0;        // Within the record.
  size_t outer_depth_ = 0;  // Of the array and envelope around it.
  size_t string_start_ = 0;
  size_t string_limit_ = 0;
  bool in_record_ = false;
  bool in_list_ = false;
  bool in_string_ = false;
  bool after_backslash_ = false;
  bool in_line_ = false;
  bool line_is_new_ = false;  // It opened the JSON, and has given no record yet.
  bool skips_line_ = false;
};

}  // namespace rk::log
