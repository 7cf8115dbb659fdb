// Small steps for reading from the front of a text.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "core/base/ascii.h"
#include "core/sql/lex/token.h"

namespace rk::log {

using sql::is_any;
using sql::starts_word;

inline constexpr size_t kNotFound = std::string_view::npos;

// Envelopes, prefix and label must fit in this much of a line.
inline constexpr size_t kMaxHeadBytes = 4096;

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }

// NUL past the end.
constexpr char char_at(std::string_view text, size_t at) { return at < text.size() ? text[at] : '\0'; }

inline bool skip(std::string_view& text, std::string_view word) {
  if (!text.starts_with(word)) return false;
  text.remove_prefix(word.size());
  return true;
}

inline std::string_view take(std::string_view& text, size_t size) {
  const std::string_view front = text.substr(0, size);
  text.remove_prefix(front.size());
  return front;
}

// Takes at most kMaxHeadBytes, so it needs no interrupt.
template <class Test>
std::string_view take_while(std::string_view& text, Test test) {
  const size_t limit = std::min(text.size(), kMaxHeadBytes);
  size_t size = 0;
  while (size < limit && test(text[size])) ++size;
  return take(text, size);
}

inline std::string_view without_indent(std::string_view text) {
  take_while(text, is_blank);
  return text;
}

inline std::string_view without_trailing_spaces(std::string_view text) {
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

// Up to 19 digits, so it cannot overflow. The text stays as it is if there is no such number.
inline std::optional<uint64_t> take_number(std::string_view& text) {
  uint64_t value = 0;
  size_t size = 0;
  for (; size < text.size() && is_digit(text[size]); ++size) {
    if (size == 19) return std::nullopt;
    value = value * 10 + (text[size] - '0');
  }
  if (size == 0) return std::nullopt;
  text.remove_prefix(size);
  return value;
}

// 0 unless the whole text is a number.
inline int64_t integer_of(std::string_view text) {
  const bool negative = skip(text, "-");
  const uint64_t size = take_number(text).value_or(0);
  if (!text.empty() || size > uint64_t{INT64_MAX} + negative) return 0;
  return static_cast<int64_t>(negative ? 0 - size : size);
}

// 0 unless the number can be a process id.
constexpr int32_t as_pid(uint64_t number) { return number <= INT32_MAX ? static_cast<int32_t>(number) : 0; }

// For telling sessions and sources apart. Never stored.
constexpr uint64_t mixed(uint64_t key, uint64_t value) {
  key = (key ^ value) * 0x9E3779B97F4A7C15 + 1;
  return key ^ (key >> 29);
}

constexpr uint64_t mixed(uint64_t key, std::string_view name) {
  for (const char c : name.substr(0, kMaxHeadBytes)) key = (key ^ static_cast<uint8_t>(c)) * 0x100000001B3;
  return mixed(key, name.size());
}

}  // namespace rk::log
