#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include "core/base/buffer.h"

namespace rk::search {

// The most that a PostgreSQL value holds, less room for its header.
inline constexpr size_t kMaxReplacedBytes = (size_t{1} << 30) - 9;

// One for all needles, or one for each. They are fetched singly, so that a row pays only for those it uses.
struct Replacements {
  size_t count;
  std::function<std::string_view(size_t index)> at;

  void check_count(size_t needles) const {
    if (count != 1 && count != needles) {
      throw InvalidArgument("got " + std::to_string(count) + " replacements for " + std::to_string(needles) +
                            " needles; give one for all, or one for each");
    }
  }

  std::string_view of(size_t needle) const { return at(count == 1 ? 0 : needle); }
};

using ReplacedText = Buffer<char, 512>;

inline void append_within_limit(ReplacedText& result, std::string_view piece, Interrupt& interrupt) {
  if (piece.size() > kMaxReplacedBytes - result.size()) {
    throw LimitExceeded("result of at least " + std::to_string(result.size() + piece.size()) +
                        " bytes exceeds the limit of " + std::to_string(kMaxReplacedBytes) + " bytes");
  }
  result.append(piece, interrupt);
}

}  // namespace rk::search
