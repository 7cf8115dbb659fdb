#include "core/log/prefix/prefix.h"

#include <array>
#include <utility>

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

enum class Key : uint8_t {
  kOther,
  kUser,
  kDatabase,
  kApplication,
  kPid,
  kQueryId,
  kSqlState,
  kTimeOrSession
};

constexpr std::pair<std::string_view, Key> kKeys[] = {{"user", Key::kUser},
                                                      {"db", Key::kDatabase},
                                                      {"app", Key::kApplication},
                                                      {"usr", Key::kUser},
                                                      {"username", Key::kUser},
                                                      {"user_name", Key::kUser},
                                                      {"u", Key::kUser},
                                                      {"database", Key::kDatabase},
                                                      {"dbname", Key::kDatabase},
                                                      {"database_name", Key::kDatabase},
                                                      {"d", Key::kDatabase},
                                                      {"application", Key::kApplication},
                                                      {"appname", Key::kApplication},
                                                      {"application_name", Key::kApplication},
                                                      {"appli", Key::kApplication},
                                                      {"app_name", Key::kApplication},
                                                      {"pid", Key::kPid},
                                                      {"queryid", Key::kQueryId},
                                                      {"query_id", Key::kQueryId},
                                                      {"qid", Key::kQueryId},
                                                      {"sqlstate", Key::kSqlState},
                                                      {"sql_error_code", Key::kSqlState},
                                                      {"sql_state", Key::kSqlState},
                                                      {"time", Key::kTimeOrSession},
                                                      {"ts", Key::kTimeOrSession},
                                                      {"time_ms", Key::kTimeOrSession},
                                                      {"timestamp", Key::kTimeOrSession},
                                                      {"session", Key::kTimeOrSession},
                                                      {"sess", Key::kTimeOrSession},
                                                      {"session_id", Key::kTimeOrSession}};

constexpr auto kNameBytes = [] {
  std::array<bool, 256> table{};
  for (int byte = 0; byte < 256; ++byte) {
    const char c = static_cast<char>(byte);
    table[byte] = sql::continues_word(c) || is_any(c, '-', '.', '@', '+', '#', '\\');
  }
  return table;
}();

constexpr auto is_name_byte = [](char c) { return kNameBytes[static_cast<uint8_t>(c)]; };

Key key_of(std::string_view word) {
  for (const auto& [name, key] : kKeys) {
    if (sql::Token{sql::Kind::kName, word}.spells(name)) return key;
  }
  return Key::kOther;
}

bool starts_with_key(std::string_view text) {
  const auto is_key_byte = [](char c) { return is_letter(c) || c == '_'; };
  return !take_while(text, is_key_byte).empty() && text.starts_with('=');
}

// An application's name can hold anything, so it runs to the next key or to the bracket around it.
std::string_view take_free_text(std::string_view& text) {
  size_t size = 0;
  for (int open = 0; size < text.size(); ++size) {
    const char c = text[size];
    open += (c == '[') - (c == ']');
    if (open < 0 || (is_any(c, ',', ' ', '|', ';') && starts_with_key(text.substr(size + 1)))) break;
  }
  const std::string_view value = take(text, size);
  return value.substr(0, value.find_last_not_of(" ,|") + 1);
}

bool is_address(std::string_view name) {
  return name.find_first_not_of("0123456789.") == kNotFound && name.find('.') != kNotFound;
}

class Guesser {
 public:
  Guesser(std::string_view prefix, Fields& fields) : rest_(prefix), fields_(fields) {}

  void read() {
    while (!rest_.empty()) {
      const char c = rest_[0];
      if (c == '[') {
        read_brackets();
      } else if (c == '-' || !is_name_byte(c)) {
        take_while(rest_, [](char other) { return other == '-' || (other != '[' && !is_name_byte(other)); });
      } else if (!read_time_or_session()) {
        read_word();
      }
    }
    if (fields_.pid == 0) fields_.pid = bracketed_ != 0 ? bracketed_ : paired_ != 0 ? paired_ : bare_;
  }

 private:
  void set_certain_pid(int32_t pid) {
    if (fields_.pid_is_certain || pid == 0) return;
    fields_.pid = pid;
    fields_.pid_is_certain = true;
  }

  // Of two times, the earlier is the session's start (%s), or the same time without its fraction.
  bool read_time_or_session() {
    if (!is_hex_digit(rest_[0])) return false;
    const Timestamp time = has_time_layout(rest_) ? take_time(rest_) : take_epoch(rest_);
    if (time) {
      if (!fields_.time || fields_.time.is_before(time)) fields_.time = time;
      return true;
    }
    const int32_t pid = take_session_id(rest_);
    set_certain_pid(pid);
    return pid != 0;
  }

  // `[71]`, or `[71-4]` with the line's number in its session.
  void read_brackets() {
    rest_.remove_prefix(1);
    std::string_view rest = without_indent(rest_);
    const std::optional<uint64_t> number = take_number(rest);
    if (!number) return;
    const bool is_pair = skip(rest, "-") && take_number(rest);
    rest = without_indent(rest);
    if (!skip(rest, "]")) return;
    int32_t& pid = is_pair ? paired_ : bracketed_;
    if (pid == 0) pid = as_pid(*number);
    rest_ = rest;
  }

  // A hyphen is part of a name, unless a time follows it.
  std::string_view take_name() {
    constexpr size_t kDateBytes = 10;
    const std::string_view whole = rest_;
    const std::string_view word = take_while(rest_, is_name_byte);
    const size_t date = word.size() - kDateBytes;
    if (word.size() <= kDateBytes || word[date - 1] != '-' || !has_time_layout(whole.substr(date)))
      return word;
    rest_ = whole.substr(date);
    return word.substr(0, date - 1);
  }

  void read_word() {
    std::string_view after_digits = rest_;
    if (const std::optional<uint64_t> number = take_number(after_digits)) {
      const char next = char_at(after_digits, 0);
      const bool time_follows = next == '-' && has_time_layout(after_digits.substr(1));
      if (is_any(next, ' ', '\0', '|', ',', ':') || time_follows) {
        // Of several bare numbers, none is more likely than another.
        bare_ = bare_numbers_++ == 0 ? as_pid(*number) : 0;
        rest_ = after_digits;
        return;
      }
    }
    const std::string_view word = take_name();
    if (skip(rest_, "=") || skip(rest_, " = ")) return read_value(key_of(word));
    if (word == "parallel" && rest_.starts_with(" worker")) fields_.backend_type = kParallelWorker;
    if (word.size() == 8 && word.starts_with("PG-")) fields_.sqlstate = word.substr(3);
    // A user's name can be a mail address.
    const size_t at_sign = word.rfind('@');
    if (at_sign == kNotFound || !fields_.user.empty() || !fields_.database.empty()) return;
    fields_.user = word.substr(0, at_sign);
    if (!is_address(word.substr(at_sign + 1))) fields_.database = word.substr(at_sign + 1);
  }

  void read_value(Key key) {
    if (key == Key::kTimeOrSession) return;
    std::string_view value;
    if (skip(rest_, "\"")) {
      value = take(rest_, rest_.find('"'));
      skip(rest_, "\"");
    } else if (key == Key::kApplication) {
      value = take_free_text(rest_);
      // As in Timescale's `app=%a [%e] `.
      if (value.size() >= 8 && value.ends_with(']') && value.substr(value.size() - 8).starts_with(" [") &&
          is_digit(value[value.size() - 2])) {
        fields_.sqlstate = value.substr(value.size() - 6, 5);
        value.remove_suffix(8);
      }
    } else if (key != Key::kOther || !take_time(rest_)) {
      value = take_while(rest_, is_name_byte);
    }
    const auto set_once = [&](std::string_view& field) { field = field.empty() ? value : field; };
    if (key == Key::kUser) set_once(fields_.user);
    if (key == Key::kDatabase) set_once(fields_.database);
    if (key == Key::kApplication) set_once(fields_.application);
    if (key == Key::kSqlState) set_once(fields_.sqlstate);
    if (key == Key::kPid) set_certain_pid(as_pid(integer_of(value)));
    if (key == Key::kQueryId) fields_.query_id = integer_of(value);
  }

  std::string_view rest_;
  Fields& fields_;
  int32_t bracketed_ = 0;
  int32_t paired_ = 0;
  int32_t bare_ = 0;
  int bare_numbers_ = 0;
};

}  // namespace

Fields guess_fields(std::string_view prefix) {
  Fields fields;
  Guesser(prefix.substr(0, kMaxHeadBytes), fields).read();
  return fields;
}

std::string_view take_unlabelled_prefix(std::string_view& message) {
  std::string_view rest = message.substr(0, kMaxHeadBytes);
  const size_t size = rest.size();
  if (!take_time(rest)) return {};
  for (std::string_view next = rest;;) {
    take_while(next, [](char c) { return c == ' '; });
    const size_t word_start = size - next.size();
    int open = 0;
    const std::string_view word = take_while(next, [&](char c) {
      open += (c == '[') - (c == ']');
      return open > 0 || !is_space(c);
    });
    const bool is_prefix = !word.empty() && (word == ":" || word.find_first_of("[@=0123456789") != kNotFound);
    if (!is_prefix) return take(message, word_start);
  }
}

int32_t take_session_id(std::string_view& text) {
  constexpr size_t kStartDigits = 8;
  if (char_at(text, kStartDigits) != '.') return 0;
  std::string_view rest = text;
  if (take_while(rest, is_hex_digit).size() != kStartDigits) return 0;
  rest.remove_prefix(1);
  const std::string_view digits = take_while(rest, is_hex_digit);
  if (digits.empty() || digits.size() > 8 || starts_word(char_at(rest, 0))) return 0;
  uint64_t pid = 0;
  for (const char c : digits) pid = pid * 16 + (is_digit(c) ? c - '0' : to_lower(c) - 'a' + 10);
  if (as_pid(pid) != 0) text = rest;
  return as_pid(pid);
}

}  // namespace rk::log
