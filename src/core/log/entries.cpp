#include "core/log/entries.h"

#include <algorithm>
#include <utility>

namespace rk::log {
namespace {

constexpr std::string_view kAfterLabel = ":  ";
constexpr std::pair<std::string_view, Label::Kind> kLabels[] = {
    {"LOG", Label::kLog},       {"DETAIL", Label::kOther},    {"LOCATION", Label::kOther},
    {"ERROR", Label::kFailure}, {"FATAL", Label::kFailure},   {"PANIC", Label::kFailure},
    {"HINT", Label::kOther},    {"STATEMENT", Label::kOther}, {"CONTEXT", Label::kOther},
    {"QUERY", Label::kOther},   {"WARNING", Label::kOther},   {"NOTICE", Label::kOther},
    {"INFO", Label::kOther},    {"DEBUG", Label::kOther},     {"BACKTRACE", Label::kOther}};

// With log_error_verbosity = verbose, a message starts with its SQLSTATE.
constexpr std::string_view kSuccessCode = "00000: ";

std::string_view without_carriage_return(std::string_view line) {
  return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
}

}  // namespace

// No word border is asked for: a prefix can end in a name or a number.
std::optional<Label> find_label(std::string_view line) {
  line = line.substr(0, kMaxHeadBytes);
  for (size_t colon = line.find(kAfterLabel); colon != std::string_view::npos;
       colon = line.find(kAfterLabel, colon + 1)) {
    for (const auto& [word, kind] : kLabels) {
      if (line.substr(0, colon).ends_with(word)) return Label{kind, colon - word.size(), colon};
    }
  }
  return std::nullopt;
}

size_t find_line_end(std::string_view text, size_t from, Interrupt& interrupt) {
  while (from < text.size()) {
    const std::string_view slice = text.substr(from, Interrupt::kUnitsPerPoll);
    const size_t length = std::min(slice.find('\n'), slice.size());
    interrupt.advance(length + 1);
    from += length;
    if (length < slice.size()) break;
  }
  return from;
}

size_t EntryScanner::take_line(Interrupt& interrupt) {
  const size_t end = find_line_end(log_, position_, interrupt);
  ++lines_taken_;
  if (end < log_.size() && (end == 0 || log_[end - 1] != '\r')) last_line_without_crlf_ = lines_taken_;
  position_ = end + 1;
  return end;
}

bool EntryScanner::next(Entry& entry, Interrupt& interrupt) {
  while (position_ < log_.size()) {
    const size_t start = position_;
    const size_t first_end = take_line(interrupt);
    if (log_[start] == '\t') continue;
    const std::string_view line = log_.substr(start, first_end - start);
    const std::optional<Label> label = find_label(line);
    if (!label) continue;

    size_t message_start = label->colon + kAfterLabel.size();
    if (line.substr(message_start).starts_with(kSuccessCode)) message_start += kSuccessCode.size();
    entry.line = lines_taken_;
    entry.kind = label->kind;
    entry.prefix = line.substr(0, label->start);
    entry.first_line = without_carriage_return(line.substr(message_start));

    size_t end = first_end;
    while (position_ < log_.size() && log_[position_] == '\t') end = take_line(interrupt);
    // A client's CRLF ends only some lines. The file's ends them all, and the line before.
    entry.crlf = last_line_without_crlf_ == 0 || last_line_without_crlf_ + 1 < entry.line;
    entry.terminated = end < log_.size();
    entry.message = without_carriage_return(log_.substr(start, end - start).substr(message_start));
    return true;
  }
  return false;
}

std::string_view unfold(const Entry& entry, size_t from, Buffer<char>& scratch, Interrupt& interrupt) {
  const std::string_view text = entry.message;
  if (text.size() == entry.first_line.size()) return text.substr(from);
  scratch.clear();
  scratch.reserve(text.size());
  while (true) {
    const size_t end = find_line_end(text, from, interrupt);
    const std::string_view line = text.substr(from, end - from);
    scratch.append(entry.crlf && end < text.size() ? without_carriage_return(line) : line, interrupt);
    if (end == text.size()) return {scratch.data(), scratch.size()};
    scratch.push_back('\n');
    from = end + 2;
  }
}

}  // namespace rk::log
