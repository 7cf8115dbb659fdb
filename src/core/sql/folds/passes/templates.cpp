// The fold `templates`. It reads the text as written, because `@p0` is a placeholder and `@ p0` is not:
//
//   where a=@p0 and b in (:...ids) and c %b = #{c,jdbcType=INTEGER}
//   where a= $1  and b in ( $1 ) and c %b =  $1
//
// It only puts `$1` in their places; the normalizer does the rest. The cases are in test/data/orm.cases.
#include <algorithm>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/lex/lexer.h"
#include "core/sql/rules/steps.h"
#include "core/sql/syntax/byte_search.h"

namespace rk::sql {
namespace {

using enum Kind;

// These bound the look ahead from each `#{` and `$<`, to keep the time linear.
constexpr size_t kMaxTokensInBraces = 64;
constexpr size_t kMaxBytesInAngles = 200;

struct Placeholder {
  const char* begin = nullptr;  // Null if there is none.
  const char* end = nullptr;
};

// The fold acts only if a placeholder has left a trace in the normalized text. Most texts have none.
bool may_hold_placeholder(std::string_view normalized, Interrupt& interrupt) {
  return holds_anywhere(normalized, interrupt, [](const char* place) {
    const ByteLanes first = lanes_at(place);
    const auto stands_alone =
        ((first == '@') | (first == ':') | (first == '$')) & (lanes_at(place + 1) == ' ');
    const auto ends_values = (first == 's') & (lanes_at(place + 2) == '?');
    return (first == '%') | (first == '{') | stands_alone | ends_values;
  });
}

// The lexer reads `=@` as one operator. Only these can come before a placeholder, so `<@` and `@@` stay
// whole.
bool is_operator_before_placeholder(std::string_view glued, char sigil) {
  while (glued.size() > 1 && is_any(glued.back(), '+', '-')) glued.remove_suffix(1);
  if (glued == "<") return sigil != '@';
  if (glued == "%") return sigil != '%';
  return is_any(glued, "=", "<>", "!=", ">", ">=", "<=", "=>", "+", "-", "*", "/", "||", "&&", "@>", "<@",
                "->", "->>", "#>", "#>>", "~", "~*");
}

class TemplateFolder {
 public:
  explicit TemplateFolder(Message& message)
      : message_(message), lexer_(message.written, message.interrupt), copied_(message.written.data()) {}

  bool run() {
    for (Token token = lexer_.next(); token.kind != kEnd; token = lexer_.next()) {
      if (context_ == Context::kValues && take_rows(token)) continue;
      if (const Placeholder found = placeholder_at(token); found.begin != nullptr) {
        // The normalizer knows when `IN ?` stands for a list.
        replace(found, context_ == Context::kIn && found.begin == token.begin() ? " ? " : " $1 ");
      } else {
        follow(token);
      }
    }
    if (!has_changed_) return false;
    copy_up_to(message_.written.data() + message_.written.size());
    return true;
  }

 private:
  void write(std::string_view text) { message_.rewritten.append(text, message_.interrupt); }
  void copy_up_to(const char* end) { write({copied_, end}); }

  void replace(Placeholder placeholder, std::string_view text) {
    copy_up_to(placeholder.begin);
    write(text);
    copied_ = placeholder.end;
    lexer_.seek(placeholder.end);
    context_ = Context::kValue;
    has_changed_ = true;
  }

  void follow(const Token& token) {
    // Neither `t.order` nor `:limit` is a keyword.
    const bool is_name = is_word(token.kind) && (is_after_dot(context_) || colon_end_ == token.begin());
    context_ = is_name ? Context::kName : step_for(context_, token.kind).next;
    if (token.kind == kColon) colon_end_ = token.end();
    if (token.kind == kOpen) commas_in_list_ = 0;
    if (token.kind == kComma) ++commas_in_list_;
    if (token.kind == kValues) columns_before_values_ = previous_kind_ == kClose ? commas_in_list_ + 1 : 0;
    previous_kind_ = token.kind;
  }

  // The token that starts right at `position`, or kEnd.
  Token token_at(const char* position) const {
    Lexer ahead = lexer_;
    ahead.seek(position);
    if (ahead.rest().empty() || is_space(*position) || is_any(*position, '-', '/')) return {kEnd, {}};
    const Token token = ahead.next();
    return token.begin() == position ? token : Token{kEnd, {}};
  }

  // Each of these takes the place after the first byte of a placeholder, and gives its end or null.

  const char* name_end(const char* position) const {
    const Token name = token_at(position);
    return is_word(name.kind) ? name.end() : nullptr;
  }

  // `@t.a` and `@f(a)` take an absolute value.
  const char* parameter_name_end(const char* position) const {
    const char* end = name_end(position);
    return end == nullptr || is_any(token_at(end).kind, kDot, kOpen) ? nullptr : end;
  }

  // `:1`, `:'name'` and `:...name`. But `a[:1]` and `a[time:1]` are slices.
  const char* colon_form_end(const char* position) const {
    if (context_ == Context::kOpenSubscript) return nullptr;
    if (lexer_.rest().starts_with("...")) return name_end(position + 3);
    const Token value = token_at(position);
    if (!is_any(value.kind, kNumber, kString) || !(is_digit(value.text[0]) || value.text[0] == '\''))
      return nullptr;
    return has_operand_ended(context_) && token_at(value.end()).kind == kCloseBracket ? nullptr : value.end();
  }

  // `%b`, `%t`, `%(name)b` and `%(name)t`.
  const char* format_end(const char* position) const {
    Token token = token_at(position);
    if (token.kind == kOpen) {
      const char* close = name_end(token.end());
      if (close == nullptr || token_at(close).kind != kClose) return nullptr;
      token = token_at(close + 1);
    }
    return is_any(token.text, "b", "t") ? token.end() : nullptr;
  }

  // `#{...}` and `${...}`. Read as tokens, so that a brace in a string ends nothing.
  const char* braces_end(const char* position) const {
    if (token_at(position).text != "{") return nullptr;
    Lexer ahead = lexer_;
    ahead.seek(position + 1);
    for (size_t count = 0; count < kMaxTokensInBraces; ++count) {
      const Token token = ahead.next();
      if (token.text == "}") return token.end();
      if (token.text == "{" || ends_statement(token.kind)) break;
    }
    return nullptr;
  }

  // `$<name>`, also with one of pg-promise's filters: `$<ids:csv>`.
  const char* angles_end() const {
    const std::string_view text = lexer_.rest().substr(0, kMaxBytesInAngles);
    if (!text.starts_with('<')) return nullptr;
    const auto* close = std::find_if_not(text.begin() + 1, text.end(), [](char c) {
      return starts_word(c) || is_digit(c) || is_any(c, '.', ':', ' ', '^', '~', '#');
    });
    return close != text.end() && *close == '>' && close > text.begin() + 1 ? close + 1 : nullptr;
  }

  const char* sigil_form_end(char sigil, const char* position) const {
    switch (sigil) {
      case '@':
        return parameter_name_end(position);
      case '%':
        return format_end(position);
      case '#':
        return braces_end(position);
      case ':':
        return colon_form_end(position);
      case '$':
        return lexer_.rest().starts_with('{') ? braces_end(position) : angles_end();
      default:
        return nullptr;
    }
  }

  Placeholder placeholder_at(const Token& token, bool is_wanted_anyway = false) const {
    if (!is_operator(token.kind) && !is_any(token.kind, kColon, kOther)) return {};
    const char sigil = token.text.back();
    const std::string_view glued = token.text.substr(0, token.text.size() - 1);
    const bool is_due = glued.empty() ? is_wanted_anyway || takes_placeholder(context_)
                                      : is_operator_before_placeholder(glued, sigil);
    const char* end = is_due ? sigil_form_end(sigil, token.end()) : nullptr;
    return end != nullptr ? Placeholder{token.end() - 1, end} : Placeholder{};
  }

  // How many names `as data (id, heat)` lists after the parenthesis that `ahead` has just read, or 0.
  static size_t count_aliased_columns(Lexer ahead) {
    Token token = ahead.next();
    if (token.kind == kAs) token = ahead.next();
    if (!can_be_name(token.kind) || ahead.next().kind != kOpen) return 0;
    size_t count = 0;
    while (can_be_name(ahead.next().kind)) {
      ++count;
      if (ahead.next().kind != kComma) break;
    }
    return count;
  }

  // `VALUES %s` becomes a row with a value for each column, if the text names them.
  bool take_rows(const Token& token) {
    const char* end = token.text == "?"   ? token.end()
                      : token.text == ":" ? name_end(token.end())
                                          : lexer_.format_placeholder_end(token.begin());
    if (end == nullptr && token.text.size() == 1) end = placeholder_at(token, true).end;
    if (end == nullptr) return false;
    Lexer ahead = lexer_;
    ahead.seek(end);
    const Kind next = ahead.next().kind;
    if (!is_any(next, kEnd, kSemicolon, kClose, kOn, kClause)) return false;
    size_t columns = columns_before_values_;
    if (columns == 0 && next == kClose) columns = count_aliased_columns(ahead);
    replace({token.begin(), end}, " ($1");
    for (; columns > 1; --columns) write(",$1");
    write(") ");
    commas_in_list_ = 0;
    return true;
  }

  Message& message_;
  Lexer lexer_;
  const char* copied_;
  const char* colon_end_ = nullptr;
  Context context_ = Context::kNothing;
  Kind previous_kind_ = kEnd;
  size_t commas_in_list_ = 0;
  size_t columns_before_values_ = 0;
  bool has_changed_ = false;
};

}  // namespace

bool fold_templates(Message& message) {
  // `password @p0` is taken for a secret without quotes, which leaves no trace.
  return (message.has_bare_secret || may_hold_placeholder(message.normalized, message.interrupt)) &&
         TemplateFolder(message).run();
}

}  // namespace rk::sql
