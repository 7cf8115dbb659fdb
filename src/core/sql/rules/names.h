// Quoted names: one spelling for each.
#pragma once

#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/sql/lex/token.h"

namespace rk::sql {

// "char" is another type than char.
inline bool is_other_type_in_quotes(const Token& word) { return word.spells_any("char", "bit"); }

class NameSpeller {
 public:
  explicit NameSpeller(Interrupt& interrupt) : interrupt_(interrupt) {}

  // Takes a quoted name, closed or not, with or without U&. Gives the bare word if the lexer would read that
  // as the same name and it is not reserved; else a kQuotedName, with escapes only for line breaks and for
  // escaped characters beyond ASCII, whose bytes would depend on the encoding. Valid until the next call.
  Token respell(std::string_view quoted, char unicode_escape);

  // Puts a keyword in quotes, in lower case.
  Token quote(std::string_view word);

 private:
  bool decode(std::string_view quoted, char unicode_escape, bool with_escapes);
  void write_escape(unsigned code);

  Interrupt& interrupt_;
  Buffer<char, 128> spelling_;
};

}  // namespace rk::sql
