#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <charconv>
#include <cstddef>
#include <cstring>
#include <span>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/hash/polynomial.h"
#include "core/sql/lex/token.h"

namespace rk::sql {

inline constexpr std::string_view kItemSeparator = ", ";

// "$1" to "$999", ready to be stored whole.
struct ParameterText {
  char text[7];
  uint8_t size;
};
inline constexpr size_t kListedParameters = 999;
// The spare entries let the last ones be read as part of a load of 32 bytes.
inline constexpr size_t kSpareParameters = 4;
using ParameterTexts = std::array<ParameterText, kListedParameters + kSpareParameters>;
extern const ParameterTexts kParameterTexts;

// Normalized text as it is written, with its count of parameters.
class Output {
 public:
  // A place to return to.
  struct Mark {
    size_t size;
    size_t values;
  };

  explicit Output(Interrupt& interrupt) : interrupt_(interrupt) {}

  std::string_view text() const { return {bytes_.data(), size_}; }
  std::string_view text(size_t from, size_t to) const {
    assert(from <= to && to <= size_);
    return {bytes_.data() + from, to - from};
  }
  Mark mark() const { return {size_, values_}; }

  // Also forwards, over bytes that were written into room().
  void move_to(Mark mark) {
    assert(mark.size <= bytes_.capacity());
    size_ = mark.size;
    values_ = mark.values;
  }

  // text(), followed by hash::kBlockBytes zeros.
  std::string_view padded_text() {
    std::memset(room(hash::kBlockBytes), 0, hash::kBlockBytes);
    return text();
  }

  // The polynomial hash of text().
  uint64_t fingerprint() { return hash::polynomial_of_padded(padded_text(), interrupt_); }

  // Where the next `bytes` bytes can be written.
  char* room(size_t bytes) {
    bytes_.reserve(size_ + bytes);
    return bytes_.data() + size_;
  }

  bool has_room(size_t bytes) const { return size_ + bytes <= bytes_.capacity(); }

  void write(char c) {
    *room(1) = c;
    ++size_;
  }

  void write_space_if(bool wanted) {
    *room(1) = ' ';
    size_ += wanted;
  }

  void write(std::string_view text) {
    char* to = room(text.size());
    interrupt_.in_slices(
        text.size(), [&](size_t begin, size_t end) { std::memcpy(to + begin, &text[begin], end - begin); });
    size_ += text.size();
  }

  // For a text of at most kBytes, from whose start that many can be read.
  template <size_t kBytes>
  void write_padded(std::string_view text) {
    assert(text.size() <= kBytes);
    std::memcpy(room(kBytes), text.data(), kBytes);
    size_ += text.size();
  }

  void write_in_lower_case(std::string_view text) {
    char* to = room(text.size());
    interrupt_.in_slices(text.size(), [&](size_t begin, size_t end) {
      for (size_t at = begin; at < end; ++at) to[at] = to_lower(text[at]);
    });
    size_ += text.size();
  }

  void write_value() {
    constexpr size_t kMaxBytes = sizeof "$18446744073709551615";
    char* to = room(kMaxBytes);
    if (values_ < kListedParameters) {
      std::memcpy(to, &kParameterTexts[values_], sizeof(ParameterText));
      size_ += kParameterTexts[values_++].size;
    } else {
      *to = '$';
      size_ += std::to_chars(to + 1, to + kMaxBytes, ++values_).ptr - to;
    }
  }

  // Writes `$1, $2, $3`.
  void write_values(size_t count) {
    assert(count > 0);
    if (values_ + count > kListedParameters) {
      for (write_value(); count > 1; --count, write_value()) write(kItemSeparator);
      return;
    }
    char* const first = room(count * sizeof(ParameterText) + sizeof(ParameterText));
    char* to = first;
    for (const ParameterText& parameter : std::span(kParameterTexts).subspan(values_, count)) {
      std::memcpy(to, &parameter, sizeof parameter);
      std::memcpy(to + parameter.size, kItemSeparator.data(), kItemSeparator.size());
      to += parameter.size + kItemSeparator.size();
    }
    size_ += to - kItemSeparator.size() - first;
    values_ += count;
  }

 private:
  Interrupt& interrupt_;
  size_t size_ = 0;
  size_t values_ = 0;
  Buffer<char, 8192> bytes_;  // Only its capacity is used.
};

}  // namespace rk::sql
