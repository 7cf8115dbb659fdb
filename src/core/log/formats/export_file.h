// Tells by its first lines whether an input as a whole is an export: CSV with a header, whose rows it gives,
// or YAML, which is refused. Titles and empty rows can stand above a header, or above a csvlog.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "core/log/envelopes/envelopes.h"
#include "core/log/envelopes/table.h"

namespace rk::log {

class ExportFile {
 public:
  enum Step : uint8_t { kRow, kLineUsed, kNoExport };

  ExportFile(Recorder& recorder, const LineField& line_field, const EnvelopeHints& hints)
      : recorder_(recorder), line_field_(line_field), hints_(hints) {}

  bool is_ruled_out() const { return state_ == kRuledOut; }
  bool is_in_row() const { return table_ && table_->is_in_row(); }

  // After kNoExport, the opening lines and then this one are to be read as a log.
  Step read(const Line& line);
  void finish();

  const Table& table() const { return *table_; }

  // Those that were held back, each beside its text.
  using Lines = std::vector<std::pair<Line, std::string>>;
  Lines take_opening_lines() { return std::exchange(opening_, {}); }

 private:
  enum State : uint8_t { kOpening, kTable, kYaml, kRuledOut };

  State state_after_opening(const Line& line);
  bool is_log(const Line& line) const;

  Recorder& recorder_;
  const LineField& line_field_;
  const EnvelopeHints& hints_;
  State state_ = kOpening;
  Lines opening_;
  std::unique_ptr<Table> table_;  // While opening, that of a line that may be the header.
  bool is_in_line_ = false;
};

}  // namespace rk::log
