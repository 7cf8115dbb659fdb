#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

#include "core/base/interrupt.h"

namespace rk::sql {

struct WrittenTag {
  std::string_view key;
  std::string_view value;
  size_t end;                    // In its comment, after the value and any quote.
  bool is_encoded = false;       // The key and the value need decode_tag.
  bool has_loose_words = false;  // The value has spaces, and no quotes.
};

// In their order. They point into `query`.
void read_tags(std::string_view query, Interrupt& interrupt,
               const std::function<void(const WrittenTag&)>& take);

// Writes no more bytes than `text` has, and gives their number.
size_t decode_tag(std::string_view text, char* out, Interrupt& interrupt);

}  // namespace rk::sql
