#include "core/log/message.h"

#include "core/sql/lex/token.h"

namespace rk::log {
namespace {

// Few enough that the digits are exact in a double, so one division rounds correctly.
constexpr size_t kMaxDurationDigits = 15;
constexpr size_t kMaxPaddingBytes = 1024;

bool skip(std::string_view& text, std::string_view word) {
  if (!text.starts_with(word)) return false;
  text.remove_prefix(word.size());
  return true;
}

std::optional<double> take_decimal(std::string_view& text) {
  uint64_t digits = 0;
  uint64_t scale = 1;
  size_t count = 0;
  const auto take_digits = [&](uint64_t scale_step) {
    const size_t before = count;
    for (; count < kMaxDurationDigits && !text.empty() && sql::is_digit(text[0]); ++count) {
      digits = digits * 10 + (text[0] - '0');
      scale *= scale_step;
      text.remove_prefix(1);
    }
    return count > before;
  };
  if (!take_digits(1) || (skip(text, ".") && !take_digits(10))) return std::nullopt;
  return static_cast<double>(digits) / static_cast<double>(scale);
}

// A log that was copied from a terminal has spaces up to its width.
bool is_padding(std::string_view text) {
  return text.size() <= kMaxPaddingBytes && text.find_first_not_of(" \t") == std::string_view::npos;
}

// An editor may have trimmed the space, where the query starts on the next line.
bool skip_colon(std::string_view& text) { return skip(text, ": ") || (text == ":" && skip(text, ":")); }

bool skip_name(std::string_view& text) {
  for (size_t size = 1; size < text.size() && size <= kMaxNameBytes; ++size) {
    if (std::string_view rest = text.substr(size); rest[0] == ':' && skip_colon(rest)) {
      text = rest;
      return true;
    }
  }
  return false;
}

std::optional<Phase> take_phase(std::string_view& text, bool after_duration) {
  const auto phase_if = [](bool found, Phase phase) { return found ? std::optional(phase) : std::nullopt; };
  if (skip(text, "statement")) return phase_if(skip_colon(text), Phase::kStatement);
  if (skip(text, "execute ")) return phase_if(skip_name(text), Phase::kExecute);
  if (!after_duration) return std::nullopt;
  if (skip(text, "parse ")) return phase_if(skip_name(text), Phase::kParse);
  if (skip(text, "bind ")) return phase_if(skip_name(text), Phase::kBind);
  return std::nullopt;
}

}  // namespace

Message parse_message(std::string_view line) {
  std::string_view rest = line;
  Message message;
  if (skip(rest, "duration: ")) {
    message.duration_ms = take_decimal(rest);
    if (!message.duration_ms || !skip(rest, " ms")) return {};
    if (is_padding(rest)) message.kind = Message::kDuration;
    if (!skip(rest, "  ")) return message;
  }
  if (rest.starts_with("plan:")) {
    if (message.duration_ms) message.kind = Message::kPlan;
  } else if (rest.starts_with("fastpath function call")) {
    message.kind = Message::kFunctionCall;
  } else if (const std::optional<Phase> phase = take_phase(rest, message.duration_ms.has_value())) {
    message.kind = Message::kStatement;
    message.phase = *phase;
    message.query_start = line.size() - rest.size();
  }
  return message;
}

}  // namespace rk::log
