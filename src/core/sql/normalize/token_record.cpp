#include "core/sql/normalize/token_record.h"

#include "core/sql/lex/keywords.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {

void TokenRecord::read_changes() {
  const char* const unchanged_end = text_ + output_.unchanged_size();
  while (!tokens_.empty() && tokens_.back().text.end() > unchanged_end) tokens_.pop_back();

  // Zeros end each of the loops.
  const std::string_view text = output_.padded_text();
  if (text.data() != text_) return;
  // Mostly these are lists of values, for which the lexer would be slow.
  for (const char* at = tokens_.empty() ? text_ : tokens_.back().text.end(); at != text.end();) {
    at += *at == ' ';
    const char* end = at + 1;
    if (*at == '$' && is_digit(*end)) {
      while (is_digit(*end)) ++end;
      tokens_.push_back_as_it_is({Kind::kParameter, {at, end}});
    } else if (is_any(*at, ',', '(', ')', '[', ']')) {
      tokens_.push_back_as_it_is({kKeywordTable.simple_kinds[static_cast<uint8_t>(*at)], {at, end}});
    } else {
      const Token token = Lexer({at, text.end()}, interrupt_).next();
      if (token.kind == Kind::kEnd) break;
      // An AS that is itself a label counts too.
      tokens_.push_back_after(tokens_.back().is("as") ? Kind::kAs : tokens_.back().kind, token);
      end = token.end();
    }
    at = end;
  }
  confirm();
}

}  // namespace rk::sql
