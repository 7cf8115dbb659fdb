#include "core/log/wrappers/json_framer.h"

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr size_t kMaxDepth = 64;
// For all but a record's two longest strings.
constexpr size_t kSpareBytes = size_t{1} << 20;
constexpr size_t kKeptBytes = size_t{1} << 16;

// Of CloudWatch, Azure and Cloud Logging.
constexpr std::string_view kListKeys[] = {"\"events\"", "\"logEvents\"", "\"records\"", "\"entries\""};

std::string_view without_last(std::string_view text, char last) {
  text = text.substr(0, text.find_last_not_of(" \t") + 1);
  return text.ends_with(last) ? text.substr(0, text.size() - 1) : text;
}

}  // namespace

bool JsonFramer::starts_json(std::string_view line) {
  if (!is_any(char_at(line, 0), '{', '[', ' ')) return false;
  line = without_indent(line);
  if (!is_any(char_at(line, 0), '{', '[')) return false;
  const std::string_view rest = without_indent(line.substr(1));
  return rest.empty() || rest[0] == (line[0] == '{' ? '"' : '{');
}

bool JsonFramer::takes(const Line& line) {
  if (in_line_) return true;
  if (!is_open()) return false;
  // No layout starts a line in these ways, so what was open has lost its end.
  const char first = line.text.empty() ? ' ' : line.text[0];
  if (in_string_ ||
      !(is_blank(first) || is_any(first, '}', ']', '"', ',') || (first == '{' && !in_record_))) {
    abandon();
  }
  return is_open();
}

JsonFramer::Step JsonFramer::next(const Line& line, std::string_view& rest) {
  if (rest.size() == line.text.size()) {
    line_is_new_ = !in_line_ && !is_open();
    in_line_ = line.partial;
  }
  if (!in_record_) {
    if (record_.capacity() > kKeptBytes) record_ = {};
    record_.clear();
    cut_strings_.clear();
  }
  while (!rest.empty() && !skips_line_) {
    recorder_.interrupt().advance();
    const bool is_sound = in_string_   ? read_string(rest)
                          : in_record_ ? read_in_record(rest)
                                       : read_between_records(line, rest);
    const bool is_complete = in_record_ && depth_ == 0 && !in_string_;
    // A log_line_prefix can look like JSON, but then a label follows.
    const bool text_follows = is_complete && !is_any(char_at(without_indent(rest), 0), '\0', ',', ']', '{');
    if (line_is_new_ && (!is_sound || text_follows)) {
      reset();
      in_line_ = false;
      return kNotJson;
    }
    if (!is_sound) {
      if (!in_record_) record_.append(rest.substr(0, kMaxHeadBytes), recorder_.interrupt());
      abandon();
      skips_line_ = true;
    } else if (is_complete) {
      in_record_ = line_is_new_ = false;
      return kRecord;
    }
  }
  skips_line_ &= line.partial;
  return kLineUsed;
}

bool JsonFramer::read_between_records(const Line& line, std::string_view& rest) {
  const char c = rest[0];
  record_line_ = line.number;
  if ((c == '{' && (in_list_ || outer_depth_ == 0)) || (c == '"' && in_list_)) {
    in_record_ = true;
    return read_in_record(rest);
  }
  if (c == '"' && outer_depth_ > 0) {
    in_string_ = true;
  } else if (is_any(c, '[', '{')) {
    in_list_ = ++outer_depth_ == 1;
  } else if (is_any(c, ']', '}')) {
    outer_depth_ -= outer_depth_ > 0;
    in_list_ = false;
  } else if (!is_blank(c) && c != ',' && (in_list_ || outer_depth_ == 0)) {
    return false;
  }
  rest.remove_prefix(1);
  return true;
}

bool JsonFramer::read_in_record(std::string_view& rest) {
  std::string_view scanned = rest;
  take_while(scanned, [](char c) { return c != '"' && (c | 0x20) != '{' && (c | 0x20) != '}'; });
  const char c = char_at(scanned, 0);
  record_.append(take(rest, rest.size() - scanned.size() + 1), recorder_.interrupt());
  if (c == '"') {
    start_string();
  } else if (c == '[' && depth_ == 1 && outer_depth_ == 0 && ends_with_list_key()) {
    reset();
    outer_depth_ = 2;
    in_list_ = true;
  } else if (is_any(c, '[', '{')) {
    ++depth_;
  } else if (is_any(c, ']', '}')) {
    --depth_;
  }
  return depth_ <= kMaxDepth && record_.size() <= 2 * recorder_.max_line_bytes() + kSpareBytes;
}

void JsonFramer::start_string() {
  in_string_ = true;
  string_start_ = record_.size();
  const size_t limit = recorder_.max_line_bytes();
  string_limit_ = string_start_ + (string_start_ <= limit + kSpareBytes / 2 ? limit : kMaxHeadBytes);
}

bool JsonFramer::read_string(std::string_view& rest) {
  const size_t quote = std::min(rest.substr(0, Interrupt::kUnitsPerPoll).find('"'),
                                std::min(rest.size(), Interrupt::kUnitsPerPoll));
  std::string_view run = take(rest, quote);
  const size_t backslashes = run.size() - (run.find_last_not_of('\\') + 1);
  after_backslash_ = (backslashes % 2 != 0) != (backslashes == run.size() && after_backslash_);
  const bool is_escaped_quote = rest.starts_with('"') && after_backslash_;
  if (is_escaped_quote) {
    run = {run.data(), run.size() + 1};
    rest.remove_prefix(1);
    after_backslash_ = false;
  }
  recorder_.interrupt().advance(run.size());

  const auto is_cut = [&] { return !cut_strings_.empty() && cut_strings_.back() == string_start_; };
  if (in_record_ && !is_cut()) {
    const size_t room = string_limit_ - record_.size();
    record_.append(run.substr(0, room), recorder_.interrupt());
    if (run.size() > room) {
      cut_strings_.push_back(string_start_);
      drop_broken_escape();
    }
  }
  if (!is_escaped_quote && skip(rest, "\"")) {
    in_string_ = false;
    if (in_record_) record_.push_back('"');
  }
  return true;
}

// The cut may fall within an escape, or between the two that make one character.
void JsonFramer::drop_broken_escape() {
  constexpr size_t kEscapeBytes = 6;
  for (bool first = true;; first = false) {
    const std::string_view end =
        text().substr(std::max(string_start_, record_.size() - std::min(record_.size(), kEscapeBytes)));
    const bool is_first_half = end.size() == kEscapeBytes && end.starts_with("\\u") &&
                               to_lower(end[2]) == 'd' && is_any(to_lower(end[3]), '8', '9', 'a', 'b');
    const size_t backslash = end.rfind('\\');
    if (backslash == kNotFound || !(first || is_first_half)) break;
    const size_t at = record_.size() - end.size() + backslash;
    const bool starts_escape = (at - text().find_last_not_of('\\', at)) % 2 != 0;
    if (!starts_escape) break;
    record_.resize(at);
    if (!first) break;
  }
}

bool JsonFramer::ends_with_list_key() const {
  const std::string_view end = text().substr(record_.size() - std::min<size_t>(record_.size(), 64));
  const std::string_view before = without_last(without_last(without_last(end, '['), ':'), ' ');
  return std::ranges::any_of(kListKeys, [&](std::string_view key) { return before.ends_with(key); });
}

JsonText JsonFramer::record() {
  record_.push_back('\0');
  return {{record_.data(), record_.size() - 1}, cut_strings_, record_line_};
}

void JsonFramer::abandon() {
  recorder_.not_understood(record_line_, text());
  reset();
}

void JsonFramer::reset() {
  record_.clear();
  cut_strings_.clear();
  depth_ = outer_depth_ = 0;
  in_record_ = in_list_ = in_string_ = after_backslash_ = false;
}

}  // namespace rk::log
