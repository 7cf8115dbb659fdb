#include "core/log/formats/csv_format.h"

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

// Versions since 9.0 have added columns only at the end.
constexpr size_t kMinColumns = 22;
constexpr size_t kMaxColumns = 64;
constexpr size_t kShownBytes = 256;

// A spreadsheet may have saved the file with another than the server's comma. NUL if the first column, which
// is a time, is followed by none.
char separator_in(std::string_view line) {
  constexpr size_t kLongestTime = 36;
  for (size_t at = kTimeBytes; at < std::min(line.size(), kLongestTime); ++at) {
    if (is_any(line[at], ',', ';', '\t', '|')) return line[at];
    // Most prefixes go on with one of these, and no time does.
    if (line[at] == '[' || (line[at] == ':' && is_upper(line[at - 1]))) break;
  }
  return '\0';
}

// Takes a column and its separator. Quotes within a name are doubled, so they come in pairs.
std::optional<std::string_view> take_column(std::string_view& text, char separator) {
  bool in_quotes = false;
  std::string_view value = take_while(text, [&](char c) {
    in_quotes ^= c == '"';
    return in_quotes || c != separator;
  });
  if (!skip(text, {&separator, 1})) return std::nullopt;
  if (skip(value, "\"") && !value.empty()) value.remove_suffix(1);
  return value;
}

// Within a statement, this quote would be doubled.
bool has_quoted_user(std::string_view line) {
  take_column(line, separator_in(line));
  return line.starts_with('"') && char_at(line, 1) != '"';
}

}  // namespace

bool CsvFormat::starts_record(std::string_view line) {
  const char separator = separator_in(line);
  if (separator == '\0') return false;
  std::string_view time = take_column(line, separator).value_or("");
  if (!take_time(time) || !time.empty()) return false;
  const bool name_is_quoted = line.starts_with('"') || (separator == ',' && line.starts_with(','));
  for (int column = 1; column < 5; ++column) take_column(line, separator);
  std::string_view session = take_column(line, separator).value_or("");
  // A log_line_prefix could have the same columns, but is followed by a label.
  return take_session_id(session) != 0 && session.empty() &&
         (name_is_quoted || !find_label(line.substr(0, line.find('"'))));
}

CsvFormat::Kept CsvFormat::kept_as(size_t column) {
  constexpr std::array<size_t, kKeptCount> kColumns = {0, 1, 2, 3, 11, 12, 13, 14, 18, 19, 22, 23, 25};
  return static_cast<Kept>(std::ranges::find(kColumns, column) - kColumns.begin());
}

// A spreadsheet for the Mac ends records with a carriage return, and lines within a field with a line feed.
void CsvFormat::read(const Line& line) {
  for (Line rest = line; read_record(rest) && !scanner_.unread().empty();) rest.text = scanner_.unread();
}

// True at its end.
bool CsvFormat::read_record(const Line& line) {
  if (in_record_ && !in_line_ && starts_record(line.text) && has_quoted_user(line.text)) abandon();
  if (!in_record_) {
    in_record_ = true;
    scanner_ = CsvScanner(separator_in(line.text), true);
    first_line_ = line;
    first_line_.text = {};
    first_text_ = line.text.substr(0, kShownBytes);
  }
  in_line_ = line.partial;
  if (!scanner_.scan(line, recorder_.interrupt(), [&](std::string_view text) { append(text); })) return false;
  if (scanner_.is_malformed() || scanner_.column() + 1 < kMinColumns || scanner_.column() >= kMaxColumns) {
    recorder_.summary().cut_short |= line.unterminated;
    abandon();
  } else {
    end_record(line.crlf && scanner_.unread().empty());
  }
  return true;
}

void CsvFormat::append(std::string_view text) {
  const Kept kept = kept_as(scanner_.column());
  if (kept == kKeptCount) return;
  if (kept == kDetail || kept == kStatement) {
    // These can be long, and few messages need them.
    const Label::Kind severity = kind_of_severity(values_[kSeverity].view());
    if (!recorder_.finds_causes() && is_failure(severity) != (kept == kStatement)) return;
  }
  const bool is_long = kept >= kMessage && kept <= kStatement;
  values_[kept].append(text, is_long ? recorder_.max_line_bytes() : kMaxHeadBytes, recorder_.interrupt());
}

void CsvFormat::end_record(bool crlf) {
  const auto excerpt = [&](Kept kept) {
    if (crlf) values_[kept].replace_crlf_by_lf(recorder_.interrupt());
    return Excerpt{values_[kept].view(), values_[kept].truncated()};
  };
  const int32_t pid = as_pid(integer_of(values_[kPid].view()));
  recorder_.add({.fields = {.time = time_of(values_[kTime].view()),
                            .pid = pid,
                            .pid_is_certain = pid != 0,
                            .database = values_[kDatabase].view(),
                            .user = values_[kUser].view(),
                            .application = values_[kApplication].view(),
                            .sqlstate = values_[kSqlState].view(),
                            .query_id = integer_of(values_[kQueryId].view()),
                            .backend_type = values_[kBackendType].view()},
                 .severity = kind_of_severity(values_[kSeverity].view()),
                 .message = excerpt(kMessage),
                 .detail = excerpt(kDetail),
                 .statement = excerpt(kStatement),
                 .context = excerpt(kContext)},
                first_line_);
  clear();
}

void CsvFormat::abandon() {
  if (!in_record_) return;
  recorder_.not_understood(first_line_.number, first_text_);
  clear();
}

void CsvFormat::clear() {
  for (BoundedText& value : values_) value.clear();
  in_record_ = in_line_ = false;
}

size_t CsvFormat::bytes() const {
  size_t total = 0;
  for (const BoundedText& value : values_) total += value.capacity();
  return total;
}

}  // namespace rk::log
