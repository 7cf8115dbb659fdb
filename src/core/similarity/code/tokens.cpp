#include "core/similarity/code/tokens.h"

#include <algorithm>
#include <bitset>
#include <iterator>

#include "core/similarity/code/keywords.h"
#include "core/similarity/code/syntax.h"
#include "core/similarity/limits.h"

namespace rk::similarity::code {
namespace {

static_assert(std::ranges::is_sorted(kKeywords, {}, &Keyword::word));

// Tells keywords from names. `map` is one in Go, and elsewhere a name that a copier would change.
class Words {
 public:
  explicit Words(Syntax syntax) : is_python_(syntax == Syntax::kPython) {}

  std::string_view code_of(const Token& previous, const Token& word, const Token& next) {
    constexpr std::string_view kName = "n";
    const Keyword* keyword = std::ranges::lower_bound(kKeywords, word.text, {}, &Keyword::word);
    if (keyword == std::end(kKeywords) || keyword->word != word.text) return kName;
    if (is_python_) return keyword->is_pythons ? keyword->code : kName;
    auto is_name = names_[keyword - kKeywords];
    if (is_name || previous.is_sign_of(".")) return kName;
    if (keyword->use == Use::kReserved) {
      // As in JavaScript's `const char = ...` and `function double(x)`.
      is_name = previous.is_one_of(" const let var ") && (next.is_sign_of("=") || next.is_one_of(" in of "));
      is_name = is_name || (previous.is_one_of(" func function ") && next.is_sign_of("("));
    } else if (word.is("type") && previous.is_sign_of("(") && next.is_sign_of(")")) {
      return kName;  // Go's x.(type) must not make it one from here on.
    } else {
      is_name =
          next.is_sign_of("=,)].;:+/%>?|^") || (keyword->use == Use::kInSomeNoCall && next.is_sign_of("("));
    }
    return is_name ? kName : keyword->code;
  }

 private:
  bool is_python_;
  std::bitset<std::size(kKeywords)> names_;  // Those that have stood where only a name can.
};

}  // namespace

Buffer<char, 512> code_tokens(std::string_view source, Encoding encoding, Interrupt& interrupt) {
  check_input_size(source.size());
  const Syntax syntax = syntax_of(source, encoding, interrupt);
  Lexer lexer(source, encoding, syntax, interrupt);
  Words words(syntax);
  Buffer<char, 512> codes;
  ptrdiff_t open_brackets = 0;
  for (Token previous, token = lexer.next(), next; token.kind != Token::kEnd;
       previous = token, token = next) {
    next = lexer.next();
    if (token.kind == Token::kWord) {
      codes.append(words.code_of(previous, token, next), interrupt);
    } else if (token.kind == Token::kString) {
      const bool is_docstring =
          syntax == Syntax::kPython && open_brackets == 0 && token.starts_line && next.starts_line;
      if (!is_docstring && previous.kind != Token::kString) codes.push_back('"');
    } else if (token.kind != Token::kSign) {
      codes.push_back(token.kind == Token::kNumber ? '0' : '#');
    } else {
      open_brackets += token.is_sign_of("([{") - token.is_sign_of(")]}");
      // Braces and semicolons are to some languages what indentation and line ends are to others.
      const bool is_layout = token.is_sign_of("{};") || (token.is_sign_of(",") && next.is_sign_of(")]}"));
      if (!is_layout) codes.push_back(token.text[0]);
    }
  }
  return codes;
}

}  // namespace rk::similarity::code
