#include "core/log/messages/wordings.h"

#include <span>

#include "core/log/lines/text.h"
#include "core/log/messages/message.h"

namespace rk::log {
namespace {

struct CauseWording {
  std::string_view wording;
  Cause::Kind kind;
};

#include "core/log/messages/wordings.inc"

constexpr size_t kLetterBytes = 3;
constexpr size_t kMaxNameBytes = 300;

// A name that holds one of these may have run on into a value.
bool can_be_name(std::string_view text) {
  constexpr std::string_view kMarks[] = {"\"", "'", ":", "\n", "«", "»", "“", "”"};
  return text.size() <= kMaxNameBytes &&
         std::ranges::none_of(kMarks, [&](std::string_view mark) { return text.find(mark) != kNotFound; });
}

// Calls found(letter, argument, the words after it) for each argument. Each is as short as it can be, but for
// the last.
template <class Found>
bool match(std::string_view wording, std::string_view text, Found&& found) {
  if (!skip(text, take(wording, wording.find('{')))) return false;
  while (!wording.empty()) {
    const char letter = take(wording, kLetterBytes)[1];
    const std::string_view words = take(wording, wording.find('{'));
    std::string_view argument;
    if (is_any(letter, 'p', 'd', 'm', 'f')) {
      argument = take_while(text, is_digit);
      if (argument.empty()) return false;
    } else if (wording.empty() && !text.ends_with(words)) {
      return false;
    } else {
      argument = take(text, wording.empty() ? text.size() - words.size() : text.find(words));
    }
    if (!skip(text, words) || !found(letter, argument, words)) return false;
  }
  return text.empty();
}

bool may_match(const char* wording, std::string_view text) {
  return wording[0] == '{' || (text.size() > 1 && wording[0] == text[0] && is_any(wording[1], text[1], '{'));
}

// `shown` gives what {s}, a message within the message, is to become.
template <class Shown>
std::optional<std::string> filled(std::string_view wording, std::string_view text, const NameTest& is_name,
                                  Shown&& shown) {
  if (!match(wording, text, [](char letter, std::string_view argument, std::string_view) {
        return !is_any(letter, 'n', 'q') || can_be_name(argument);
      })) {
    return std::nullopt;
  }
  std::string result(wording.substr(0, wording.find('{')));
  const bool fits = match(wording, text, [&](char letter, std::string_view argument, std::string_view words) {
    const bool is_hidden = letter == 'v' || (letter == 'q' && !is_name(argument));
    const std::optional<std::string> inner =
        letter == 's' ? shown(argument) : std::string(is_hidden ? "..." : argument);
    result.append(inner.value_or("")).append(words);
    return inner.has_value();
  });
  return fits ? std::optional(result) : std::nullopt;
}

std::optional<std::string> among(std::span<const char* const> wordings, std::string_view text,
                                 const NameTest& is_name) {
  const auto none = [](std::string_view) { return std::optional<std::string>(); };
  for (const char* wording : wordings) {
    if (!may_match(wording, text)) continue;
    if (std::optional<std::string> result = filled(wording, text, is_name, none)) return result;
  }
  return std::nullopt;
}

// `(0,3)`, in any language.
bool names_tuple(std::string_view lock) {
  take(lock, lock.find('('));
  return skip(lock, "(") && take_number(lock) && skip(lock, ",");
}

}  // namespace

std::optional<Cause> parse_cause(std::string_view text, Cause::Kind first, Cause::Kind last) {
  for (const auto& [wording, kind] : kCauseWordings) {
    if (kind < first || kind > last || !may_match(wording.data(), text)) continue;
    Cause cause{kind};
    const auto note = [&](char letter, std::string_view argument, std::string_view) {
      if (letter == 'p') cause.pid = integer_of(argument);
      if (letter == 'd') cause.number = integer_of(argument);
      if (letter == 'm') cause.ms += static_cast<double>(integer_of(argument));
      if (letter == 'f') cause.ms += static_cast<double>(integer_of(argument)) / 1000;
      if (letter == 'v') cause.subject += mixed(0, argument);
      if (letter == 'v') cause.is_of_row |= names_tuple(argument);
      if (is_any(letter, 'v', 'h') && cause.text.data() == nullptr) cause.text = argument;
      return true;
    };
    if (match(wording, text, note)) return cause;
  }
  return std::nullopt;
}

bool starts_wait_or_temp_file(std::string_view line) {
  const auto fits = [&](const CauseWording& one) {
    return one.kind <= Cause::kTempFile && may_match(one.wording.data(), line) &&
           match(one.wording.substr(0, one.wording.find('\n')), bare_message(line),
                 [](auto...) { return true; });
  };
  line = without_message_code(line);
  return std::ranges::any_of(kCauseWordings, fits);
}

std::string_view bare_message(std::string_view text) {
  text = without_message_code(text);
  for (const std::string_view wording : kPositionWordings) {
    const size_t letter = wording.find('{');
    const std::string_view before = wording.substr(0, letter);
    const std::string_view after = wording.substr(letter + kLetterBytes);
    if (!text.ends_with(after)) continue;
    const std::string_view front = text.substr(0, text.size() - after.size());
    const size_t digits = front.find_last_not_of("0123456789") + 1;
    if (digits < front.size() && front.substr(0, digits).ends_with(before))
      return front.substr(0, digits - before.size());
  }
  return text;
}

std::optional<std::string> without_values(std::string_view bare_message, const NameTest& is_name) {
  const auto known_error = [&](std::string_view text) {
    std::optional<std::string> result = among(kStopErrorWordings, text, is_name);
    if (!result) result = among(kRunErrorWordings, text, is_name);
    return result ? result : among(kOtherErrorWordings, text, is_name);
  };
  for (const std::string_view wording : kScannerWordings) {
    if (std::optional<std::string> result = filled(wording, bare_message, is_name, known_error))
      return result;
  }
  return known_error(bare_message);
}

bool is_stop_error(std::string_view bare_message) {
  return among(kStopErrorWordings, bare_message, {}).has_value();
}

bool is_run_error(std::string_view bare_message) {
  return among(kRunErrorWordings, bare_message, {}).has_value();
}

}  // namespace rk::log
