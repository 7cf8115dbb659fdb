#include "core/sql/texts/possible_values.h"

#include <algorithm>

#include "core/base/buffer.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

using enum Kind;

enum class Zone : uint8_t { kNames, kTables, kItems, kTargets, kValues };

// One level of parentheses.
struct Level {
  Zone clause;  // What a comma goes back to.
  Zone zone;
  bool is_query = false;  // In extract(year from x), FROM starts no clause.
  bool is_aggregate = false;
};

// A name with its dotted parts.
struct Name {
  std::string_view text;
  std::string_view qualifier;  // The part before the last, if any.
  std::string_view last;
};

bool is_comparison(const Token& token) {
  return is_any(token.kind, kEquals, kBangEquals, kIn, kIs, kBetween) ||
         token.spells_any("<", ">", "<=", ">=", "<>", "like", "ilike");
}

class Finder {
 public:
  Finder(std::string_view text, Interrupt& interrupt) : lexer_(text, interrupt), interrupt_(interrupt) {
    levels_.push_back({Zone::kNames, Zone::kNames});
    for (Token token = lexer_.next(); token.kind != kEnd; token = lexer_.next()) {
      const bool is_keyword = follow_keyword(token);
      const bool is_name = !is_keyword && can_be_name(token.kind);
      const bool is_operand = is_name && follow_name(token);
      after_operand_ = is_operand || is_literal(token.kind) || is_closer(token.kind) ||
                       is_any(token.kind, kNull, kBoolean, kEndCase, kNiladic, kNiladicTime, kAsc, kDesc);
      after_other_word_ = is_name && !is_operand;
      previous_ = token;
    }
  }

  // In the order of the text.
  template <class Take>
  void each_possible_value(Take take) {
    std::sort(tables_.begin(), tables_.end());
    std::sort(shown_.begin(), shown_.end());
    for (const Name& name : suspects_) {
      interrupt_.advance();
      const bool stays = name.qualifier.empty()
                             ? std::binary_search(shown_.begin(), shown_.end(), name.text)
                             : is_any(name.qualifier, "excluded", "new", "old") ||
                                   std::binary_search(tables_.begin(), tables_.end(), name.qualifier);
      if (!stays) take(name.text);
    }
  }

 private:
  // Few statements have more tables or columns. What only the further ones would vouch for is hidden.
  static constexpr size_t kMostNames = 4096;

  void start_clause(Zone zone) { levels_.back().clause = levels_.back().zone = zone; }

  void open_level() {
    const Zone outer = levels_.back().zone;
    const bool stays = outer == Zone::kNames || (outer == Zone::kTables && !follows_function_);
    levels_.push_back({stays ? outer : Zone::kValues, stays ? outer : Zone::kValues});
    levels_.back().is_aggregate = previous_.spells_any("count", "sum", "avg", "min", "max");
  }

  bool follow_keyword(const Token& token) {
    Level& level = levels_.back();
    const Kind kind = token.kind;
    if (is_operator(previous_.kind) && can_be_name(kind)) return false;
    if (is_opener(kind)) {
      open_level();
    } else if (is_closer(kind)) {
      if (levels_.size() > 1) levels_.pop_back();
    } else if (kind == kComma) {
      level.zone = level.clause;
    } else if (kind == kSelect || token.spells("returning")) {
      // What an INSERT selects may as well be values.
      start_clause(kind == kSelect && is_in_insert_ ? Zone::kValues : Zone::kItems);
      level.is_query = is_in_query_ = true;
    } else if (kind == kBy && (is_any(previous_.kind, kOrder, kGroup) || previous_.spells("partition"))) {
      start_clause(Zone::kItems);
    } else if (kind == kJoin || (kind == kFrom && level.is_query && previous_.kind != kDistinct)) {
      start_clause(Zone::kTables);
    } else if (is_any(kind, kInto, kTable) || (is_any(kind, kUpdate, kVerb) && level.zone != Zone::kItems &&
                                               !is_any(previous_.kind, kComma, kWhere, kAnd, kOr) &&
                                               !is_any(lexer_.peek().kind, kComma, kClose))) {
      start_clause(Zone::kNames);
      level.is_query |= kind != kTable;
      is_in_query_ |= kind != kTable;
      is_in_insert_ |= token.spells("insert");
    } else if (kind == kSet && is_any(level.clause, Zone::kNames, Zone::kTables)) {
      start_clause(Zone::kTargets);
    } else if (is_any(kind, kWhere, kLimit, kClause) ||
               (kind == kValues && is_any(lexer_.peek().kind, kOpen, kIn, kFrom, kWith)) ||
               (previous_.kind == kEnd && token.spells_any("call", "execute"))) {
      start_clause(Zone::kValues);
    } else if (token.spells("conflict") && previous_.kind == kOn) {
      start_clause(Zone::kNames);
    } else if (is_any(kind, kDefault, kWhen, kThen, kElse) || token.spells("check") ||
               (kind == kOn && is_in_query_) || (kind == kUsing && !is_in_query_)) {
      level.zone = Zone::kValues;
    } else {
      return false;
    }
    follows_function_ = false;
    return true;
  }

  Name read_name(const Token& first) {
    Name name{first.text, {}, first.text};
    while (lexer_.peek().kind == kDot) {
      lexer_.next();
      const Token part = lexer_.next();
      name = {{first.begin(), lexer_.position()}, name.last, part.text};
    }
    return name;
  }

  bool is_compared_with_constant() const {
    Lexer ahead = lexer_;
    if (is_operator(previous_.kind) || !is_comparison(ahead.next())) return false;
    Token other = ahead.next();
    for (int skipped = 0; skipped < 2 && is_any(other.kind, kOpen, kAny, kNot); ++skipped)
      other = ahead.next();
    if (is_literal(other.kind) || is_any(other.kind, kNull, kNiladic, kNiladicTime)) return true;
    // now(), or lower($1)
    if (!can_be_name(other.kind) || ahead.next().kind != kOpen) return false;
    other = ahead.next();
    return (is_literal(other.kind) ? ahead.next() : other).kind == kClose;
  }

  // False if the word is no operand, as in `a at time zone` and `a nulls last`.
  bool follow_name(const Token& token) {
    const Zone zone = levels_.back().zone;
    const Name name = read_name(token);
    const Token next = lexer_.peek();
    const bool is_listed = is_any(previous_.kind, kComma, kSelect, kDistinct, kBy, kSet, kClause);
    follows_function_ = !after_operand_ && previous_.kind != kAs;
    if (is_any(zone, Zone::kNames, Zone::kTables) && !is_operator(previous_.kind)) {
      if (tables_.size() < kMostNames) tables_.push_back(name.last);
      return true;
    }
    if (after_operand_ ||
        (after_other_word_ && (!is_any(token.kind, kName, kQuotedName) || token.spells("last"))))
      return false;
    const bool stays =
        next.kind == kOpen || is_literal(next.kind) ||
        is_any(previous_.kind, kDoubleColon, kAs, kIs, kOver) || previous_.spells("collate") ||
        (zone == Zone::kTargets && is_listed) ||
        (zone == Zone::kItems && is_listed && !is_operator(next.kind) && next.kind != kDoubleColon &&
         !is_comparison(next)) ||
        (levels_.back().is_aggregate && is_any(previous_.kind, kOpen, kDistinct) && next.kind == kClose) ||
        is_compared_with_constant();
    if (!stays) suspects_.push_back(name);
    if (stays && shown_.size() < kMostNames) shown_.push_back(name.text);
    return true;
  }

  Lexer lexer_;
  Interrupt& interrupt_;
  Buffer<Level, 16> levels_;
  Buffer<std::string_view, 32> tables_;  // And their aliases.
  Buffer<std::string_view, 32> shown_;
  Buffer<Name, 32> suspects_;
  Token previous_{kEnd, {}};
  bool after_operand_ = false;
  bool after_other_word_ = false;
  bool follows_function_ = false;
  bool is_in_query_ = false;
  bool is_in_insert_ = false;
};

}  // namespace

std::string without_possible_values(std::string_view normalized, Interrupt& interrupt) {
  std::string shown;
  const char* from = normalized.data();
  Finder(normalized, interrupt).each_possible_value([&](std::string_view value) {
    shown.append(from, value.data()).push_back('?');
    from = value.data() + value.size();
  });
  return shown.append(from, normalized.data() + normalized.size());
}

}  // namespace rk::sql
