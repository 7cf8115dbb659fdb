// Outside strings and comments, a semicolon is part of a statement in two places:
//
//   create rule r as on insert to t do (notify a; notify b)
//   create function f() returns int begin atomic select 1; select case when a then 2 end; end
//
// The END of a body is the only one that can stand where a statement would start, so CASE needs no counting.
#include "core/sql/texts/splitter.h"

#include <bit>
#include <cstdint>

#include "core/sql/lex/backslash_quotes.h"
#include "core/sql/syntax/byte_search.h"

namespace rk::sql {
namespace {

// Tells, a token at a time, whether a semicolon would end the statement.
class Nesting {
 public:
  bool holds_semicolons() const {
    return open_bodies_ > 0 || (head_ == Head::kRule && open_parentheses_ > 0);
  }

  // Whether only a semicolon can matter now.
  bool is_settled() const { return head_ == Head::kOther; }

  void follow(const Token& token) {
    if (token.kind == Kind::kSemicolon && (head_ != Head::kRule || open_parentheses_ == 0))
      return start_statement();
    if (head_ != Head::kOther) follow_head(token);
  }

 private:
  enum class Head : uint8_t { kStart, kCreate, kRoutine, kRoutineAfterBegin, kRule, kOther };

  void start_statement() {
    head_ = Head::kStart;
    open_parentheses_ = 0;
  }

  void follow_head(const Token& token) {
    open_parentheses_ += token.kind == Kind::kOpen;
    open_parentheses_ -= token.kind == Kind::kClose && open_parentheses_ > 0;
    switch (head_) {
      case Head::kStart:
        open_bodies_ -= token.kind == Kind::kEndCase && open_bodies_ > 0;
        head_ = token.spells("create") ? Head::kCreate : Head::kOther;
        break;
      case Head::kCreate:
        if (token.spells_any("or", "replace")) break;
        head_ = token.kind == Kind::kRoutine ? Head::kRoutine
                : token.spells("rule")       ? Head::kRule
                                             : Head::kOther;
        break;
      case Head::kRoutineAfterBegin:
        if (token.spells("atomic")) {
          ++open_bodies_;
          return start_statement();
        }
        [[fallthrough]];
      case Head::kRoutine:
        head_ = open_parentheses_ == 0 && token.spells("begin") ? Head::kRoutineAfterBegin : Head::kRoutine;
        break;
      default:
        break;
    }
  }

  Head head_ = Head::kStart;
  size_t open_bodies_ = 0;
  size_t open_parentheses_ = 0;
};

// The bytes at which a statement may end, or a string, quoted name, comment or byte order mark begin. Reads
// seventeen.
uint64_t special_bytes(const char* place) {
  const ByteLanes first = lanes_at(place);
  const ByteLanes second = lanes_at(place + 1);
  return bits_of((first == ';') | (first == '\'') | (first == '"') | ((first == '$') & ~are_digits(second)) |
                 ((first == '-') & (second == '-')) | ((first == '/') & (second == '*')) |
                 (first == static_cast<uint8_t>(kByteOrderMark[0])));
}

}  // namespace

// Before the next special byte, all white space lies between tokens. Stops at the start of the last word
// there, so that the lexer still reads the statement's last token.
void Splitter::skip_ordinary_text() {
  const std::string_view text = lexer_.rest().substr(0, Interrupt::kUnitsPerPoll);
  size_t at = 0;
  for (; at + sizeof(ByteLanes) < text.size(); at += sizeof(ByteLanes)) {
    if (const uint64_t found = special_bytes(text.data() + at); found != 0) {
      at += std::countr_zero(found);
      break;
    }
  }
  scanned_end_ = text.data() + at;
  interrupt_.advance(at);
  while (at > 0 && is_space(text[at - 1])) --at;
  while (at > 0 && !is_space(text[at - 1])) --at;
  if (at > 0) lexer_.seek(text.data() + at);
}

// For all the rest of the text, since `'a\'; b'` looks whole up to its semicolon.
void Splitter::choose_reading(const char* from) {
  has_chosen_ = true;
  written_ = {from, written_.end()};
  source_ = settle_backslash_quotes(written_, settled_, interrupt_);
  lexer_ = Lexer(source_, interrupt_);
  scanned_end_ = source_.begin();
}

std::string_view Splitter::next() {
  Nesting nesting;
  const char* begin = nullptr;
  const char* end = nullptr;
  bool has_code = false;
  for (;;) {
    const Token token = lexer_.next_or_comment();
    was_terminated_ = token.kind == Kind::kSemicolon && !nesting.holds_semicolons();
    if (was_terminated_ || token.kind == Kind::kEnd) {
      const bool is_in_doubt = !was_terminated_ && source_.size() < written_.size();
      if (has_code) return {as_written(begin), is_in_doubt ? written_.end() : as_written(end)};
      if (!was_terminated_) return {};
      begin = nullptr;
      continue;
    }
    if (begin == nullptr) begin = token.begin();
    end = token.end();
    if (is_comment(token)) continue;
    if (token.kind == Kind::kString && !has_chosen_ && has_two_readings(token, lexer_)) {
      choose_reading(begin);
      return next();
    }
    has_code = true;
    nesting.follow(token);
    if (skips_ && nesting.is_settled() && lexer_.position() > scanned_end_) skip_ordinary_text();
  }
}

}  // namespace rk::sql
