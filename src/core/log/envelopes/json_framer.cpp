#include "core/log/envelopes/json_framer.h"

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr size_t kMaxDepth = 64;
// For all but a record's two longest strings.
constexpr size_t kSpareBytes = size_t{1} << 20;
constexpr size_t kKeptBytes = size_t{1} << 16;
constexpr size_t kMaxElements = size_t{1} << 16;
constexpr size_t kMaxListPaths = 16;

// Of CloudWatch, Azure and Cloud Logging. These are lists even if they are empty.
constexpr std::string_view kListNames[] = {"events", "logEvents", "records", "entries"};

}  // namespace

bool JsonFramer::starts_json(std::string_view line) {
  // A log_line_prefix can start with a name in brackets and quotes, but names are shorter.
  constexpr size_t kMaxNameBytes = 64;
  if (!is_any(char_at(line, 0), '{', '[', ' ')) return false;
  line = without_indent(line);
  if (!is_any(char_at(line, 0), '{', '[')) return false;
  std::string_view rest = without_indent(line.substr(1));
  if (rest.empty() || rest[0] == (line[0] == '{' ? '"' : '{')) return true;
  if (line[0] == '{') return false;
  if (skip(rest, "[")) return is_any(char_at(without_indent(rest), 0), '{', '"');
  return skip(rest, "\"") && rest.size() > kMaxNameBytes &&
         rest.substr(0, kMaxNameBytes).find('"') == kNotFound;
}

bool JsonFramer::takes(const Line& line) {
  if (in_line_) return true;
  if (!is_open()) return false;
  // No layout starts a line in other ways, so what was open has lost its end.
  const char first = line.text.empty() ? ' ' : line.text[0];
  const bool starts_element = !in_string_ && open_.back().is_array &&
                              (first == '{' || line.text.starts_with("[\"") || starts_json(line.text));
  if (in_string_ || !(is_blank(first) || is_any(first, '}', ']', '"', ',') || starts_element)) abandon();
  return is_open();
}

JsonFramer::Step JsonFramer::next(const Line& line, std::string_view& rest) {
  if (has_records_) {
    if (++given_ < elements_.size()) return kRecord;
    clear_text();
  } else if (rest.size() == line.text.size()) {
    line_is_new_ = !in_line_ && !is_open();
    in_line_ = line.partial;
    last_line_ = line.number;
  }
  while (!rest.empty() && !skips_line_) {
    recorder_.interrupt().advance();
    bool is_sound = true;
    if (in_string_) {
      read_string(rest);
    } else {
      is_sound = read_structure(line, rest);
    }
    // A log_line_prefix can look like JSON, but then a label follows.
    const bool text_follows = has_records_ && !is_any(char_at(without_indent(rest), 0), '\0', ',', ']', '{');
    if (line_is_new_ && (!is_sound || text_follows)) {
      reset();
      in_line_ = false;
      return kNotJson;
    }
    if (!is_sound) {
      if (text_.empty()) text_.append(rest.substr(0, kMaxHeadBytes), recorder_.interrupt());
      abandon();
      skips_line_ = true;
    } else if (has_records_) {
      line_is_new_ = false;
      text_.push_back('\0');
      return kRecord;
    }
  }
  skips_line_ &= line.partial;
  return kLineUsed;
}

// Only quotes and brackets are looked at.
bool JsonFramer::read_structure(const Line& line, std::string_view& rest) {
  if (is_between_records()) {
    take_while(rest, [](char c) { return is_blank(c) || c == ','; });
    if (rest.empty() || is_blank(rest[0]) || rest[0] == ',') return true;
    if (!is_any(rest[0], '{', '[', '}', ']') && (rest[0] != '"' || open_.empty())) return false;
  }
  std::string_view scanned = rest;
  take_while(scanned, [](char c) { return c != '"' && (c | 0x20) != '{' && (c | 0x20) != '}'; });
  const char c = char_at(scanned, 0);
  text_.append(take(rest, rest.size() - scanned.size() + 1), recorder_.interrupt());
  if (c == '"') {
    start_string(line);
  } else if (is_any(c, '[', '{')) {
    open(c, line);
  } else if (is_any(c, ']', '}') && open_.empty()) {
    clear_text();
  } else if (is_any(c, ']', '}')) {
    const Open ended = open_.back();
    open_.pop_back();
    end_value(ended.start, ended.line, ended.is_list || ended.holds_list);
  }
  return open_.size() <= kMaxDepth && elements_.size() <= kMaxElements &&
         text_.size() <= 2 * recorder_.max_line_bytes() + kSpareBytes;
}

void JsonFramer::open(char bracket, const Line& line) {
  const bool is_named = !open_.empty() && !open_.back().is_array && string_start_ <= string_end_;
  const std::string_view name = is_named ? text().substr(string_start_, string_end_ - string_start_) : "";
  const uint64_t path = bracket == '[' ? mixed(open_.size(), name) : 0;
  open_.push_back({bracket == '[', text_.size() - 1, line.number, path});
  if (bracket != '[') return;
  // Nothing tells a list of lists from a list of rows, so only a name is remembered.
  const bool is_known = open_.size() == 1 ||
                        (open_.size() == 2 && std::ranges::count(kListNames, name) > 0) ||
                        (is_named && std::ranges::count(list_paths_, path) > 0);
  if (!is_known) return;
  make_list();
  clear_text();
}

void JsonFramer::end_value(size_t start, uint64_t line, bool holds_list) {
  if (!open_.empty() && !open_.back().is_array) return;
  if (holds_list) {
    if (is_between_records()) clear_text();
    return;
  }
  const Element element{start, text_.size(), line, open_.empty() ? 0 : open_.back().path};
  if (is_between_records()) {
    elements_.assign(1, element);
    has_records_ = true;
    return;
  }
  elements_.push_back(element);
  if (!proves_list(open_.back(), element)) return;
  std::erase_if(elements_, [&](const Element& other) { return other.path != element.path; });
  if (list_paths_.size() < kMaxListPaths) list_paths_.push_back(element.path);
  make_list();
  has_records_ = true;
}

// An array of strings within an array is a row, and one string alone may be a field's value.
bool JsonFramer::proves_list(Open& array, const Element& element) {
  if (text_[element.start] != '"') return holds_line(element);
  if (open_[open_.size() - 2].is_array) return false;
  array.has_line_as_string = array.has_line_as_string || holds_line(element);
  return ++array.strings > 1 && array.has_line_as_string;
}

bool JsonFramer::holds_line(const Element& element) {
  Buffer<char> copy;
  copy.append(text().substr(element.start, element.end - element.start), recorder_.interrupt());
  copy.push_back('\0');
  std::vector<FieldValue> values;
  if (!parse_json_record({copy.data()}, values, recorder_.interrupt()) || is_one_named_field(values))
    return false;
  return std::ranges::any_of(values, [&](const FieldValue& value) {
    return is_any(value.field, RecordField::kSeverity, RecordField::kAzureLevel) ||
           looks_like_log(value.value.text) || line_field_.is_chosen(value);
  });
}

void JsonFramer::make_list() {
  for (Open& outer : open_) outer.holds_list = true;
  open_.back().is_list = true;
}

void JsonFramer::start_string(const Line& line) {
  in_string_ = true;
  string_start_ = text_.size();
  string_line_ = line.number;
  const size_t limit = recorder_.max_line_bytes();
  string_limit_ = string_start_ + (string_start_ <= limit + kSpareBytes / 2 ? limit : kMaxHeadBytes);
}

void JsonFramer::read_string(std::string_view& rest) {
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
  if (!is_cut()) {
    const size_t room = string_limit_ - text_.size();
    text_.append(run.substr(0, room), recorder_.interrupt());
    if (run.size() > room) {
      cut_strings_.push_back(string_start_);
      drop_broken_escape();
    }
  }
  if (!is_escaped_quote && skip(rest, "\"")) {
    in_string_ = false;
    string_end_ = text_.size();
    text_.push_back('"');
    end_value(string_start_ - 1, string_line_, false);
  }
}

// The cut may fall within an escape, or between the two that make one character.
void JsonFramer::drop_broken_escape() {
  constexpr size_t kEscapeBytes = 6;
  for (bool first = true;; first = false) {
    const std::string_view end =
        text().substr(std::max(string_start_, text_.size() - std::min(text_.size(), kEscapeBytes)));
    const bool is_first_half = end.size() == kEscapeBytes && end.starts_with("\\u") &&
                               to_lower(end[2]) == 'd' && is_any(to_lower(end[3]), '8', '9', 'a', 'b');
    const size_t backslash = end.rfind('\\');
    if (backslash == kNotFound || !(first || is_first_half)) break;
    const size_t at = text_.size() - end.size() + backslash;
    const bool starts_escape = (at - text().find_last_not_of('\\', at)) % 2 != 0;
    if (!starts_escape) break;
    text_.resize(at);
    if (!first) break;
  }
}

JsonFramer::Framed JsonFramer::record() {
  const Element& element = elements_[given_];
  return {{text_.data() + element.start, text_.data(), cut_strings_},
          text().substr(element.start, element.end - element.start),
          element.line};
}

void JsonFramer::abandon() {
  const auto record = std::ranges::find(open_, false, &Open::holds_list);
  recorder_.not_understood(record != open_.end() ? record->line : last_line_, text());
  reset();
}

void JsonFramer::clear_text() {
  if (text_.capacity() > kKeptBytes) text_ = {};
  if (elements_.capacity() * sizeof(Element) > kKeptBytes) elements_ = std::vector<Element>();
  text_.clear();
  cut_strings_.clear();
  elements_.clear();
  given_ = string_start_ = string_end_ = 0;
  has_records_ = false;
}

void JsonFramer::reset() {
  clear_text();
  open_.clear();
  in_string_ = after_backslash_ = false;
}

}  // namespace rk::log
