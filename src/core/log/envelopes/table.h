// Reads an export that is CSV with a header, whatever its separator.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/envelopes/export_record.h"
#include "core/log/lines/csv_scanner.h"

namespace rk::log {

class Table {
 public:
  enum Step : uint8_t { kRow, kLineUsed };

  // Null unless the line can be a header.
  static std::unique_ptr<Table> with_header(Recorder& recorder, const LineField& line_field,
                                            const Line& line);

  Table(Recorder& recorder, const LineField& line_field, const Line& header, char separator,
        std::vector<std::string> names);

  // A log that is cut at the front can start with `id,name`, so the next line must agree.
  bool is_confirmed_by(const Line& line);

  // The line may be partial.
  Step read(const Line& line);

  // After kRow, until the next call.
  std::span<const FieldValue> values() const { return values_; }
  uint64_t row_line() const { return row_line_; }
  std::string_view row_start() const { return row_start_; }

  bool is_in_row() const { return in_row_; }
  void abandon();

 private:
  bool scan(const Line& line);
  void clear();

  Recorder& recorder_;
  const LineField& line_field_;
  std::string header_;
  std::vector<std::string> names_;
  CsvScanner scanner_;
  std::vector<BoundedText> cells_;
  std::vector<FieldValue> values_;
  size_t row_bytes_ = 0;
  uint64_t row_line_ = 0;
  std::string row_start_;
  bool in_row_ = false;
};

}  // namespace rk::log
