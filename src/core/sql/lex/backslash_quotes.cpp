// The cases are in test/data/corrections.cases.
#include "core/sql/lex/backslash_quotes.h"

#include <cstring>
#include <utility>

#include "core/sql/lex/lexer.h"
#include "core/sql/lex/terminated_text.h"

namespace rk::sql {
namespace {

using enum Kind;

enum class Reading : uint8_t { kWhole, kCutOff, kImpossible };

bool has_backslash_quote(std::string_view text, Interrupt& interrupt) {
  bool is_found = false;
  interrupt.in_slices(text.size(), [&](size_t from, size_t to) {
    is_found = is_found || text.substr(from, to - from + 1).find("\\'") != std::string_view::npos;
  });
  return is_found;
}

// The end of the first string that escapes would end elsewhere, or null.
const char* end_of_first_doubt(std::string_view text, Interrupt& interrupt) {
  for (Lexer lexer(text, interrupt);;) {
    const Token token = lexer.next_or_comment();
    if (token.kind == kEnd) return nullptr;
    if (token.kind == kString && has_two_readings(token, lexer)) return token.end();
  }
}

struct Reader {
  Lexer lexer;
  bool has_escapes;

  Token next_or_comment() { return has_escapes ? lexer.next_with_escapes() : lexer.next_or_comment(); }

  Token next() {
    for (;;) {
      if (const Token token = next_or_comment(); !is_comment(token)) return token;
    }
  }
};

// Knows where a name can follow a string: as the alias of a select item, or as an option.
class Places {
 public:
  bool has_open_bracket() const { return depth_ > 0; }

  void follow(const Token& token) {
    if (previous_ == kSemicolon) command_ = token;
    if (is_opener(token.kind)) {
      ++depth_;
      select_lists_ <<= 1;
    } else if (is_closer(token.kind) && depth_ > 0) {
      --depth_;
      select_lists_ >>= 1;
    } else if (token.kind == kSelect || token.spells("returning")) {
      select_lists_ |= 1;
    } else if (is_any(token.kind, kWhere, kSemicolon) || (token.kind == kFrom && previous_ != kDistinct)) {
      select_lists_ &= ~uint64_t{1};
    }
    previous_ = token.kind;
  }

  // `ahead` is right after the string.
  bool allows_what_follows(const Token& string, Reader ahead) const {
    const Token name = ahead.next();
    if (name.kind != kName || name.spells_any("nulls", "language") || command_.spells("copy")) return true;
    const Kind next = ahead.next().kind;
    if ((select_lists_ & 1) != 0) return !can_be_name(next) && !is_literal(next);
    return name.begin() != string.end() && (command_.spells_any("create", "alter") || depth_ > 0);
  }

 private:
  size_t depth_ = 0;
  uint64_t select_lists_ = 0;  // A bit for each open bracket, the innermost lowest.
  Kind previous_ = kSemicolon;
  Token command_{kEnd, {}};
};

// Such as `\gset` or `\.`. It may also be the `\n` of a string, so it speaks for neither reading.
bool starts_psql_command(const Token& backslash, std::string_view text) {
  const char following = *backslash.end();
  return (is_letter(following) || following == '.') &&
         (backslash.begin() == text.begin() || !continues_word(backslash.begin()[-1]));
}

// With escapes, it also blanks the strings that hold `\'`.
Reading read(TerminatedText& text, bool with_escapes, Interrupt& interrupt) {
  Places places;
  bool has_psql_command = false;
  for (Reader reader{Lexer(text.view(), interrupt), with_escapes};;) {
    const Token token = reader.next_or_comment();
    if (token.kind == kEnd)
      return places.has_open_bracket() || has_psql_command ? Reading::kCutOff : Reading::kWhole;
    if (token.text == "\\") {
      if (!starts_psql_command(token, text.view())) return Reading::kImpossible;
      has_psql_command = true;
    }
    if (token.kind == kString && token.text[0] != '$' && has_backslash_quote(token.text, interrupt)) {
      if (!places.allows_what_follows(token, reader)) return Reading::kImpossible;
      if (with_escapes) {
        char* const inside = &text.bytes[token.begin() - text.bytes.data()] + token.text.find('\'') + 1;
        interrupt.in_slices(token.end() - 1 - inside,
                            [&](size_t from, size_t to) { std::memset(inside + from, ' ', to - from); });
      }
    }
    if (text.is_unclosed(token)) return Reading::kCutOff;
    if (!is_comment(token)) places.follow(token);
  }
}

}  // namespace

bool has_two_readings(const Token& string, Lexer lexer) {
  if (string.text.size() < Interrupt::kUnitsPerPoll && string.text.find('\\') == std::string_view::npos)
    return false;
  lexer.seek(string.begin());
  return lexer.next_with_escapes().end() != string.end();
}

std::string_view settle_backslash_quotes(std::string_view text, Buffer<char>& room, Interrupt& interrupt) {
  if (!has_backslash_quote(text, interrupt)) return text;
  const char* const doubt = end_of_first_doubt(text, interrupt);
  if (doubt == nullptr) return text;
  TerminatedText copy(text, interrupt);
  const Reading standard = read(copy, false, interrupt);
  if (standard == Reading::kWhole) return text;
  const Reading escaped = read(copy, true, interrupt);
  if (standard == Reading::kCutOff && escaped == Reading::kImpossible) return text;
  if (standard == Reading::kCutOff || escaped == Reading::kImpossible) return {text.begin(), doubt};
  room = std::move(copy.bytes);
  return {room.data(), text.size()};
}

}  // namespace rk::sql
