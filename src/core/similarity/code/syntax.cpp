#include "core/similarity/code/syntax.h"

namespace rk::similarity::code {
namespace {

// `next` starts the line after it.
Syntax syntax_of_line(const Token& first, const Token& last, int open_brackets, const Token& next) {
  if (open_brackets != 0) return Syntax::kUnclear;
  if (last.is_sign_of(";")) return Syntax::kBraces;
  const bool opens_block = last.is_sign_of(":") &&
                           first.is_one_of(" class elif else except finally for if try while with ") &&
                           !next.is_one_of(" private protected public virtual ");
  const bool imports = first.is("import") && last.kind == Token::kWord && !last.is("from") &&
                       !next.is("from") && !next.is_sign_of(".;");
  return opens_block || imports ? Syntax::kPython : Syntax::kUnclear;
}

}  // namespace

Syntax syntax_of(std::string_view source, Encoding encoding, Interrupt& interrupt) {
  Lexer lexer(source, encoding, Syntax::kUntold, interrupt);
  Token first, before_last, last;
  int open_brackets = 0;
  for (;;) {
    const Token token = lexer.next();
    if (token.starts_line) {
      const Syntax syntax = syntax_of_line(first, last, open_brackets, token);
      if (syntax != Syntax::kUnclear || token.kind == Token::kEnd) return syntax;
      first = token;
      open_brackets = 0;
    }
    if ((before_last.is("def") && last.kind == Token::kWord && token.is_sign_of("(")) ||
        (first.is("from") && token.is("import")))
      return Syntax::kPython;
    // In Python a brace starts a value, and no value stands directly after another.
    const bool follows_value =
        last.is_sign_of(")") ||
        (last.kind == Token::kWord && !last.is_one_of(" and assert case else if in is not or return yield "));
    if (token.is_sign_of("{") && follows_value) return Syntax::kBraces;
    open_brackets += token.is_sign_of("([{") - token.is_sign_of(")]}");
    before_last = last;
    last = token;
  }
}

}  // namespace rk::similarity::code
