// The fold `batches`:
//
//   update t set a = $1 where id = $2; update t set a = $3 where id = $4; update t set a = $5 wh
//   update t set a = $1 where id = $2
//
// A last statement that could be whole is never taken for cut off, so `delete from t where id = $1; delete
// from t` keeps both. The cases are in test/data/orm.cases and corrections.cases.
#include <algorithm>
#include <span>
#include <utility>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/lex/terminated_text.h"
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

// Whether the text ends within a string, a comment or a bracket, or after a comma. Normalizing hides these.
bool breaks_off(std::string_view written, Interrupt& interrupt) {
  const TerminatedText text(written, interrupt);
  Lexer lexer(text.view(), interrupt);
  ptrdiff_t depth = 0;
  Kind last = kEnd;
  for (Token token = lexer.next_or_comment(); token.kind != kEnd; token = lexer.next_or_comment()) {
    if (text.is_unclosed(token)) return true;
    depth += is_opener(token.kind) - is_closer(token.kind);
    if (!is_comment(token)) last = token.kind;
  }
  return depth > 0 || last == kComma;
}

// Follows a statement, to tell whether its grammar wants more.
class Needs {
 public:
  explicit Needs(const Token& command)
      : lacks_values_(command.spells_any("insert", "update", "merge")),
        is_assigning_(command.kind == kUpdate) {}

  bool are_open() const { return open_cases_ > 0 || open_joins_ > 0 || is_in_between_ || lacks_values_; }
  bool has_from() const { return has_from_; }
  bool has_condition() const { return has_condition_; }

  void follow(const Token& token) {
    const Kind kind = token.kind;
    depth_ += is_opener(kind) - is_closer(kind);
    lacks_values_ &= !is_any(kind, kValues, kSelect, kTable);
    if (depth_ > 0) return;
    open_cases_ += (kind == kCase) - (kind == kEndCase);
    open_joins_ += (kind == kJoin) - token.spells_any("cross", "natural", "on", "using");
    is_in_between_ = kind == kBetween || (is_in_between_ && kind != kAnd);
    has_from_ |= kind == kFrom;
    has_condition_ |= is_any(kind, kWhere, kOn);
    is_assigning_ &= !is_any(kind, kFrom, kWhere, kClause);
    lacks_values_ &= !is_any(kind, kEquals, kThen);
    lacks_values_ |= is_assigning_ && kind == kComma;
  }

 private:
  ptrdiff_t depth_ = 0;
  ptrdiff_t open_cases_ = 0;
  ptrdiff_t open_joins_ = 0;
  bool is_in_between_ = false;
  bool has_from_ = false;
  bool has_condition_ = false;
  bool lacks_values_;
  bool is_assigning_;
};

// Whether `last`, which starts like `earlier`, ends at a place where a statement can end. Both are
// normalized.
bool could_be_whole(std::string_view last, std::string_view earlier, Interrupt& interrupt) {
  Lexer own(last, interrupt);
  Lexer other(earlier, interrupt);
  const Token command = own.peek();
  Needs needs(command);
  Kind before = kEnd;
  Token token{kEnd, {}};
  Token counterpart{kEnd, {}};
  for (Token next = own.next(); next.kind != kEnd; next = own.next()) {
    before = std::exchange(token, next).kind;
    counterpart = other.next();
    needs.follow(token);
  }
  if (needs.are_open() || (before == kEnd && token.spells_any("select", "delete", "call", "set")))
    return false;
  if (token.kind == kStar) return !may_end_operand(before);
  // As in `vacuum full` and `close all`.
  if (token.kind == kReserved) return !token.spells_any("create", "like", "ilike");
  if (token.kind == kAll) return before == kName;
  if (!can_be_name(token.kind)) return closes_operand(token.kind) || token.kind == kDesc;
  if (token.kind == kBy || (token.kind == kValues && before != kDefault)) return false;
  // A column needs a FROM.
  if (command.kind == kSelect && !needs.has_from() && is_any(before, kSelect, kComma, kDot)) return false;

  const bool is_piece = token.text != counterpart.text;
  // Of a keyword, as in `wh` and `nu`. But one letter is a usual name or alias.
  if (is_piece && !is_any(counterpart.kind, kName, kQuotedName))
    return token.text.size() == 1 && before != kEnd && !is_literal(before);
  // `where i` is cut from `where id = $1`, but `where done` may be whole, and so may `from kiln`.
  const Kind following = other.next().kind;
  const bool is_compared = is_operator(following) || following == kIn;
  return !needs.has_condition() || !is_any(before, kWhere, kAnd, kOr, kOn, kDot) ||
         !(is_any(following, kDot, kOpen) || (is_piece && is_compared));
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
    const bool is_broken_off = breaks_off(written, message_.interrupt);
    const CutText cut(written, message_.interrupt);
    const std::span<const Span> earlier =
        kept_.span().first(kept_.size() - 1).last(std::min(kept_.size() - 1, kMaxStatementsCompared));
    return std::any_of(earlier.begin(), earlier.end(), [&](Span span) {
      return cut.could_begin(text_of(span)) &&
             (is_broken_off || !could_be_whole(text_of(kept_.back()), text_of(span), message_.interrupt));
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
