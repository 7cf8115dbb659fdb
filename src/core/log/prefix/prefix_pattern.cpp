#include "core/log/prefix/prefix_pattern.h"

#include "core/base/errors.h"
#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr std::string_view kNameLetters = "audrhLbivP";
constexpr std::string_view kOtherLetters = "mtnsplxceQq";
constexpr size_t kTriesPerByte = 32;

bool take_value(char letter, std::string_view& rest, Fields& fields) {
  const auto take_integer = [&] { return take_while(rest, [](char c) { return is_digit(c); }); };
  switch (letter) {
    case 's':
      return static_cast<bool>(take_time(rest));
    case 'm':
    case 't':
    case 'n': {
      const Timestamp time = letter == 'n' ? take_epoch(rest) : take_time(rest);
      if (letter != 't' || !fields.time) fields.time = time;
      return static_cast<bool>(time);
    }
    case 'p':
    case 'c':
      fields.pid = letter == 'p' ? as_pid(integer_of(take_integer())) : take_session_id(rest);
      fields.pid_is_certain = true;
      return fields.pid != 0;
    case 'e':
      fields.sqlstate = take(rest, 5);
      return fields.sqlstate.size() == 5;
    case 'Q': {
      const std::string_view whole = rest;
      skip(rest, "-");
      if (take_integer().empty()) return false;
      fields.query_id = integer_of(whole.substr(0, whole.size() - rest.size()));
      return true;
    }
    default:
      return !take_integer().empty();
  }
}

}  // namespace

PrefixPattern::PrefixPattern(std::string_view setting) : steps_(1) {
  if (setting.size() > kMaxBytes) {
    throw InvalidArgument("a log_line_prefix of " + std::to_string(setting.size()) +
                          " bytes exceeds the limit of " + std::to_string(kMaxBytes));
  }
  if (setting.find('\n') != kNotFound)
    throw InvalidArgument("a log_line_prefix with a line break cannot be read");
  while (!setting.empty()) {
    Step& step = steps_.back();
    if (!skip(setting, "%") || setting.starts_with('%')) {
      step.text += take(setting, 1);
      continue;
    }
    const bool pads_right = skip(setting, "-");
    const size_t width = std::min<uint64_t>(take_number(setting).value_or(0), kMaxHeadBytes);
    const char letter = char_at(take(setting, 1), 0);
    // The server writes nothing for an escape that it does not know.
    if (kNameLetters.find(letter) == kNotFound && kOtherLetters.find(letter) == kNotFound) continue;
    step.letter = letter;
    step.width = width;
    step.pads_right = pads_right;
    steps_.emplace_back();
  }
  if (steps_.size() > kMaxEscapes + 1) {
    throw InvalidArgument("a log_line_prefix with " + std::to_string(steps_.size() - 1) +
                          " escapes exceeds the limit of " + std::to_string(kMaxEscapes));
  }
}

bool PrefixPattern::has_text(char c) const {
  return std::ranges::any_of(steps_, [c](const Step& step) { return step.text.find(c) != kNotFound; });
}

std::optional<Fields> PrefixPattern::match(std::string_view prefix) const {
  Attempt attempt{{}, kTriesPerByte * (prefix.size() + 1) + steps_.size()};
  return match_from(0, prefix, attempt) ? std::optional(attempt.fields) : std::nullopt;
}

// Recurses once for each escape of the pattern.
bool PrefixPattern::match_from(size_t index, std::string_view rest, Attempt& attempt) const {
  const Step& step = steps_[index];
  if (!skip(rest, step.text)) return false;
  // The space that ends most settings is easily left out.
  if (step.letter == '\0') return without_indent(rest).empty();
  if (step.letter == 'q') return rest.empty() || match_from(index + 1, rest, attempt);

  if (!step.pads_right) {
    for (size_t i = 0; i < step.width && rest.starts_with(' '); ++i) rest.remove_prefix(1);
  }
  if (kNameLetters.find(step.letter) != kNotFound) return match_name(index, rest, attempt);
  const size_t size_before = rest.size();
  return take_value(step.letter, rest, attempt.fields) &&
         match_after_value(index, size_before - rest.size(), rest, attempt);
}

// An application's name often has spaces, an address colons, and a user's name before `@` another `@`. So
// these take all that they can, and the others as little.
bool PrefixPattern::match_name(size_t index, std::string_view rest, Attempt& attempt) const {
  const char letter = steps_[index].letter;
  const bool is_address = is_any(letter, 'r', 'h', 'L');
  const bool longest_first = is_address || letter == 'a' || steps_[index + 1].text.starts_with('@');
  const size_t longest = is_address ? std::min(rest.find(' '), rest.size()) : rest.size();
  for (size_t i = 0; i <= longest && attempt.tries_left > 0; ++i) {
    --attempt.tries_left;
    const size_t size = longest_first ? longest - i : i;
    if (!match_after_value(index, size, rest.substr(size), attempt)) continue;
    const std::string_view value = without_trailing_spaces(rest.substr(0, size));
    if (letter == 'u') attempt.fields.user = value;
    if (letter == 'd') attempt.fields.database = value;
    if (letter == 'a') attempt.fields.application = value;
    if (letter == 'b') attempt.fields.backend_type = value;
    return true;
  }
  return false;
}

bool PrefixPattern::match_after_value(size_t index, size_t value_size, std::string_view rest,
                                      Attempt& attempt) const {
  const Step& step = steps_[index];
  for (size_t size = value_size; step.pads_right && size < step.width; ++size) {
    if (!skip(rest, " ")) return false;
  }
  return match_from(index + 1, rest, attempt);
}

}  // namespace rk::log
