// Finds where each record starts and ends in one source's JSON, so that a parser can take one at a time.
// Records stand one after another, or in lists at any depth of an object, with any line breaks:
//
//   {"hits": {"total": 2, "hits": [{"message": "... LOG:  ..."}, {"message": "..."}]}}
//
// An array is a list of records once one of its elements is seen to hold a line of the server's. Until then
// its elements are kept, since it may be part of a record. Later arrays of the same name and depth are lists
// at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "core/base/buffer.h"
#include "core/log/calls/recorder.h"
#include "core/log/envelopes/json_record.h"

namespace rk::log {

class JsonFramer {
 public:
  enum Step : uint8_t { kRecord, kLineUsed, kNotJson };

  struct Framed {
    JsonText json;
    std::string_view text;
    uint64_t line;
  };

  JsonFramer(Recorder& recorder, const LineField& line_field)
      : recorder_(recorder), line_field_(line_field) {}

  static bool starts_json(std::string_view line);

  // Whether the line, which may be partial, goes on with JSON that is open. If it cannot, that is given up.
  bool takes(const Line& line);

  // Reads on in `rest`, which is at first the line's text. kNotJson comes before any record of a line.
  Step next(const Line& line, std::string_view& rest);

  // After kRecord, until the next call.
  Framed record();

  bool is_open() const { return !open_.empty() || in_string_; }
  void abandon();

  size_t bytes() const { return text_.capacity() + elements_.capacity() * sizeof(Element); }

 private:
  // An object or an array that has not ended.
  struct Open {
    bool is_array;
    size_t start;
    uint64_t line;
    uint64_t path;  // Of an array: a hash of its name and depth.
    bool is_list = false;
    bool holds_list = false;  // A list was within it.
    size_t strings = 0;
    bool has_line_as_string = false;
  };

  struct Element {
    size_t start;
    size_t end;
    uint64_t line;
    uint64_t path;
  };

  void read_string(std::string_view& rest);
  bool read_structure(const Line& line, std::string_view& rest);
  void start_string(const Line& line);
  void drop_broken_escape();
  void open(char bracket, const Line& line);
  void end_value(size_t start, uint64_t line, bool holds_list);
  bool proves_list(Open& array, const Element& element);
  bool holds_line(const Element& element);
  void make_list();
  bool is_between_records() const { return open_.empty() || open_.back().is_list; }
  std::string_view text() const { return {text_.data(), text_.size()}; }
  void clear_text();
  void reset();

  Recorder& recorder_;
  const LineField& line_field_;
  Buffer<char> text_;  // Since the last record.
  std::vector<size_t> cut_strings_;
  std::vector<Open> open_;
  std::vector<Element> elements_;  // Of arrays that may yet be lists, or else the records to give.
  size_t given_ = 0;
  bool has_records_ = false;
  std::vector<uint64_t> list_paths_;

  size_t string_start_ = 0;
  size_t string_end_ = 0;
  size_t string_limit_ = 0;
  uint64_t string_line_ = 0;
  uint64_t last_line_ = 0;
  bool in_string_ = false;
  bool after_backslash_ = false;
  bool in_line_ = false;
  bool line_is_new_ = false;  // It opened the JSON, and has given no record yet.
  bool skips_line_ = false;
};

}  // namespace rk::log
