#include "core/log/formats/export_file.h"

#include "core/log/envelopes/json_framer.h"
#include "core/log/formats/csv_format.h"

namespace rk::log {
namespace {

constexpr size_t kMaxOpeningLines = 16;

bool starts_with_yaml_key(std::string_view text) {
  return !is_upper(char_at(text, 0)) && !take_while(text, is_letter).empty() &&
         (text == ":" || text.starts_with(": "));
}

// Unlike the end of a record that is cut at the front, it has no empty column before a filled one.
bool is_title(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(",;\t|") + 1);
  if (text.size() > 2 && text.starts_with('"') && text.ends_with('"')) text = text.substr(1, text.size() - 2);
  return text.find('"') == kNotFound && text.find(",,") == kNotFound && !text.starts_with(',');
}

}  // namespace

bool ExportFile::is_log(const Line& line) const {
  Line inner = line;
  return line.partial || find_label(line.text) || JsonFramer::starts_json(line.text) || unwrap(inner, hints_);
}

ExportFile::State ExportFile::state_after_opening(const Line& line) {
  if (!opening_.empty() && opening_.back().second == "---" && starts_with_yaml_key(line.text)) return kYaml;
  if (line.partial || !is_empty_row(line.text)) {
    if (table_ && table_->is_confirmed_by(line)) return kTable;
    if (CsvFormat::starts_record(line.text)) {
      if (std::ranges::all_of(opening_, is_title, &Lines::value_type::second)) opening_.clear();
      return kRuledOut;
    }
    if (is_log(line)) return kRuledOut;
    table_ = Table::with_header(recorder_, line_field_, line);
  }
  return opening_.size() < kMaxOpeningLines ? kOpening : kRuledOut;
}

ExportFile::Step ExportFile::read(const Line& line) {
  if (state_ == kOpening) {
    state_ = state_after_opening(line);
    if (state_ == kOpening) opening_.emplace_back(line, line.text);
    if (state_ == kTable || state_ == kYaml) opening_.clear();
  }
  const bool starts_line = !std::exchange(is_in_line_, line.partial);
  if (state_ == kYaml && starts_line) recorder_.not_understood(line.number, line.text, Obstacle::kYaml);
  if (state_ == kTable && table_->read(line) == Table::kRow) return kRow;
  return state_ == kRuledOut ? kNoExport : kLineUsed;
}

void ExportFile::finish() {
  if (!is_in_row()) return;
  recorder_.summary().cut_short = true;
  table_->abandon();
}

}  // namespace rk::log
