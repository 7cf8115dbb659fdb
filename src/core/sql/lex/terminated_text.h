#pragma once

#include <string_view>

#include "core/base/buffer.h"
#include "core/sql/lex/token.h"

namespace rk::sql {

// A copy of a text with a line break added. Only a string, name or comment that is never closed takes it in.
class TerminatedText {
 public:
  TerminatedText(std::string_view text, Interrupt& interrupt) {
    bytes.append(text, interrupt);
    bytes.push_back('\n');
  }

  std::string_view view() const { return {bytes.data(), bytes.size()}; }
  bool is_unclosed(const Token& token) const { return token.end() == bytes.end(); }

  Buffer<char> bytes;
};

}  // namespace rk::sql
