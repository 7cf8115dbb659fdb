#include "core/log/envelopes/table.h"

#include <utility>

namespace rk::log {
namespace {

constexpr size_t kMaxColumns = 256;
constexpr size_t kMaxNameBytes = 100;
constexpr size_t kShownBytes = 256;

bool can_be_name(std::string_view name) {
  return name.size() <= kMaxNameBytes && !name.empty() &&
         (sql::starts_word(name[0]) || is_any(name[0], '@', '#')) && name.find_first_of("='") == kNotFound;
}

std::vector<std::string> names_in(const Line& line, char separator, Interrupt& interrupt) {
  std::vector<std::string> names(1);
  CsvScanner scanner(separator);
  const bool is_whole = scanner.scan(line, interrupt, [&](std::string_view text) {
    names.resize(scanner.column() + 1);
    names.back() += text;
  });
  names.resize(scanner.column() + 1);
  for (std::string& name : names) name = without_trailing_spaces(without_indent(name));
  // A spreadsheet's column of row numbers has no name, nor has what follows a last separator.
  std::span named(names);
  if (named.size() > 1 && named.front().empty() && separator != '\t') named = named.subspan(1);
  if (named.size() > 1 && named.back().empty()) named = named.first(named.size() - 1);
  const bool is_header = is_whole && !scanner.is_malformed() && names.size() <= kMaxColumns &&
                         std::ranges::all_of(named, can_be_name);
  return is_header ? names : std::vector<std::string>();
}

}  // namespace

std::unique_ptr<Table> Table::with_header(Recorder& recorder, const LineField& line_field, const Line& line) {
  if (line.partial || line.text.size() > kMaxHeadBytes || find_label(line.text)) return nullptr;
  char best = ',';
  std::vector<std::string> names;
  for (const char separator : {',', ';', '\t', '|'}) {
    std::vector<std::string> found = names_in(line, separator, recorder.interrupt());
    if (found.size() <= names.size()) continue;
    best = separator;
    names = std::move(found);
  }
  if (names.empty()) return nullptr;
  return std::make_unique<Table>(recorder, line_field, line, best, std::move(names));
}

Table::Table(Recorder& recorder, const LineField& line_field, const Line& header, char separator,
             std::vector<std::string> names)
    : recorder_(recorder),
      line_field_(line_field),
      header_(header.text),
      names_(std::move(names)),
      scanner_(separator),
      cells_(names_.size()) {
  for (const std::string& name : names_) values_.push_back({field_named(name), name, {}, {}});
}

bool Table::is_confirmed_by(const Line& line) {
  const bool has_ended = scan(line);
  const bool fits = !scanner_.is_malformed() &&
                    (has_ended ? scanner_.column() + 1 == names_.size() : scanner_.column() < names_.size());
  const bool has_known_name = std::ranges::any_of(values_, [&](const FieldValue& value) {
    return carries_lines(value.field) || line_field_.is_chosen(value);
  });
  // A line of the server's can have the right number of commas too. But then its label is in no quotes, and
  // no cell is only a time.
  const bool has_time = std::ranges::any_of(cells_, [](const BoundedText& cell) {
    constexpr size_t kLongestTime = 36;
    return cell.view().size() <= kLongestTime && time_of(cell.view());
  });
  const auto carrier = std::ranges::find_if(cells_, looks_like_log, &BoundedText::view);
  const size_t at = carrier != cells_.end() ? line.text.find(carrier->view().substr(0, 16)) : kNotFound;
  const bool is_quoted = at != kNotFound && at > 0 && line.text[at - 1] == '"';
  const bool starts_with_time =
      carrier != cells_.end() && carrier != cells_.begin() && has_time_layout(carrier->view());
  const bool is_confirmed =
      fits && (has_known_name || is_quoted || (names_.size() > 1 && (has_time || starts_with_time)));
  clear();
  return is_confirmed;
}

bool Table::scan(const Line& line) {
  return scanner_.scan(line, recorder_.interrupt(), [&](std::string_view text) {
    if (scanner_.column() >= cells_.size()) return;
    BoundedText& cell = cells_[scanner_.column()];
    // A row may have two cells of the greatest size.
    const size_t limit = recorder_.max_line_bytes();
    if (row_bytes_ / 2 > limit && cell.view().size() > kMaxHeadBytes) cell.mark_truncated();
    row_bytes_ += std::min(text.size(), limit - cell.view().size());
    cell.append(text, limit, recorder_.interrupt());
  });
}

Table::Step Table::read(const Line& line) {
  if (!in_row_) {
    // Files that were joined have a header each.
    if (!line.partial && (is_empty_row(line.text) || line.text == header_)) return kLineUsed;
    clear();
    in_row_ = true;
    row_line_ = line.number;
    row_start_ = line.text.substr(0, kShownBytes);
  }
  if (!scan(line)) return kLineUsed;
  if (scanner_.is_malformed() || scanner_.column() + 1 != names_.size()) {
    recorder_.summary().cut_short |= line.unterminated;
    abandon();
    return kLineUsed;
  }
  in_row_ = false;
  for (size_t column = 0; column < cells_.size(); ++column) {
    if (line.crlf) cells_[column].replace_crlf_by_lf(recorder_.interrupt());
    values_[column].value = {cells_[column].view(), cells_[column].truncated()};
  }
  return kRow;
}

void Table::abandon() {
  recorder_.not_understood(row_line_, row_start_);
  in_row_ = false;
}

void Table::clear() {
  for (BoundedText& cell : cells_) cell.clear();
  scanner_.start_record();
  row_bytes_ = 0;
}

}  // namespace rk::log
