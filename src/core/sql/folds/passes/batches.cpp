// The fold `batches`:
//
//   update t set a = $1 where id = $2; update t set a = $3 where id = $4; update t set a = $5 wh
//   update t set a = $1 where id = $2
//
// A last statement that could be whole is only taken for cut off in a text that has repeats and does not end
// in a semicolon. So `delete from t where id = $1; delete from t` keeps both. The cases are in
// test/data/orm.cases.
#include <algorithm>
#include <span>
#include <utility>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/normalize/output.h"
#include "core/sql/normalize/shapes.h"
#include "core/sql/syntax/byte_search.h"
#include "core/sql/syntax/expressions.h"
#include "core/sql/texts/cut_text.h"
#include "core/sql/texts/splitter.h"

namespace rk::sql {
namespace {

using enum Kind;

// The last statement is compared with this many distinct ones before it, to keep the time linear.
constexpr size_t kMaxStatementsCompared = 16;

constexpr bool is_plain_name(Kind kind) { return is_any(kind, kName, kQuotedName); }

// Whether `last`, which starts like `earlier`, ends at a place where a statement can end. Both are
// normalized.
bool could_be_whole(std::string_view last, std::string_view earlier, Interrupt& interrupt) {
  Lexer own(last, interrupt);
  Lexer other(earlier, interrupt);
  const Kind command = own.peek().kind;
  Kind before = kEnd;
  Token token{kEnd, {}};
  Token counterpart{kEnd, {}};
  ptrdiff_t depth = 0;
  bool is_in_between = false;
  for (Token next = own.next(); next.kind != kEnd; next = own.next()) {
    before = std::exchange(token, next).kind;
    counterpart = other.next();
    depth +=
        is_any(token.kind, kOpen, kOpenBracket, kCase) - is_any(token.kind, kClose, kCloseBracket, kEndCase);
    is_in_between = token.kind == kBetween || (is_in_between && token.kind != kAnd);
  }
  if (depth > 0 || is_in_between) return false;
  if (is_literal(token.kind)) return true;

  const Kind following = other.next().kind;
  const bool is_at_clause = is_any(following, kEnd, kWhere, kAnd, kOr, kGroup, kOrder, kClause, kLimit,
                                   kFetch, kSetOperation, kJoin, kJoinSide, kOn, kDesc);
  if (!can_be_name(token.kind)) return (closes_operand(token.kind) || token.kind == kDesc) && is_at_clause;
  // A name may be the start of a longer one, or another name.
  if (token.text != counterpart.text && !is_plain_name(counterpart.kind)) return false;
  return is_at_clause || is_any(before, kFrom, kTable) || (following == kComma && command != kSelect);
}

// Empty if the text ends in a semicolon.
std::string_view unterminated_last_statement(std::string_view text, Interrupt& interrupt) {
  Splitter splitter(text, interrupt);
  std::string_view last;
  for (std::string_view statement; !(statement = splitter.next()).empty();) {
    last = splitter.was_terminated() ? std::string_view() : std::string_view(statement.begin(), text.end());
  }
  return last;
}

class BatchFolder {
 public:
  explicit BatchFolder(Message& message)
      : message_(message), output_(message.interrupt), seen_(output_, message.interrupt) {}

  bool run() {
    Splitter splitter(message_.normalized, message_.interrupt);
    bool is_last_kept = false;
    for (std::string_view statement; !(statement = splitter.next()).empty();) {
      is_last_kept = keep_if_new(statement);
      has_repeats_ |= !is_last_kept;
    }
    const bool drops_last = is_last_kept && kept_.size() > 1 && is_last_cut_off();
    if (drops_last) kept_.pop_back();
    if (!has_repeats_ && !drops_last) return false;
    message_.rewritten.append(output_.text(0, kept_.back().end), message_.interrupt);
    return true;
  }

 private:
  using Span = SeenItems::Span;

  std::string_view text_of(Span span) const { return output_.text(span.begin, span.end); }

  bool keep_if_new(std::string_view statement) {
    const Output::Mark start = output_.mark();
    output_.write(statement);
    const Span span{start.size, output_.mark().size};
    if (!seen_.add(list_, span)) {
      output_.move_to(start);
      return false;
    }
    kept_.push_back(span);
    output_.write(';');
    return true;
  }

  bool is_last_cut_off() {
    // Where the cut fell within a token, only the text as written can tell what that token might have been.
    const std::string_view written = unterminated_last_statement(message_.written, message_.interrupt);
    if (written.empty()) return false;
    const bool is_surely_batch = has_repeats_ && message_.is_first_turn;
    const CutText cut(written, message_.interrupt);
    const std::span<const Span> earlier =
        kept_.span().first(kept_.size() - 1).last(std::min(kept_.size() - 1, kMaxStatementsCompared));
    return std::any_of(earlier.begin(), earlier.end(), [&](Span span) {
      return cut.could_begin(text_of(span)) &&
             (is_surely_batch || !could_be_whole(text_of(kept_.back()), text_of(span), message_.interrupt));
    });
  }

  Message& message_;
  Output output_;
  SeenItems seen_;
  SeenItems::List list_;
  Buffer<Span, 16> kept_;
  bool has_repeats_ = false;
};

}  // namespace

bool fold_batches(Message& message) {
  const auto is_semicolon = [](const char* place) { return lanes_at(place) == ';'; };
  return holds_anywhere(message.normalized, message.interrupt, is_semicolon) && BatchFolder(message).run();
}

}  // namespace rk::sql
