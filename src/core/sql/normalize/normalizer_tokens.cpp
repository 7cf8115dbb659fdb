// The rules that need more than the previous token, such as these. test/data/normalization.cases has them
// all.
//
//   ORDER BY 1, 2 + a    order by 1, $1 + a     number_stays looks at the next token
//   a[b:c] = :d          a[b:c] = $1            resolve_placeholder looks at the frame
//   SET a TO 'b', 'c'    set a = $1             follow_utility_statement knows the statement
#include <algorithm>

#include "core/sql/lex/keywords.h"
#include "core/sql/normalize/normalizer.h"

namespace rk::sql {
namespace {

// Looking ahead must not see what will be dropped, or the output would normalize differently.
Token next_but_asc(Lexer& lexer) {
  for (;;) {
    if (const Token token = lexer.next(); token.kind != Kind::kAsc) return token;
  }
}

bool ends_ordinal(const Token& next) { return sql::ends_ordinal(next.kind) || next.spells("nulls"); }

}  // namespace

Token Normalizer::take() { return next_but_asc(lexer_); }

Token Normalizer::peek() const {
  Lexer ahead = lexer_;
  return next_but_asc(ahead);
}

Token Normalizer::resolve_quoted_name(std::string_view quoted) {
  char escape = '\\';
  if (Lexer ahead = lexer_; quoted.front() != '"' && ahead.next().kind == Kind::kUescape) {
    if (const Token chosen = ahead.next(); chosen.kind == Kind::kString) {
      if (chosen.text.size() == std::string_view("'!'").size() && chosen.text[1] != '"')
        escape = chosen.text[1];
      lexer_ = ahead;
    }
  }
  const Token name = speller_.respell(quoted, escape);
  if (name.kind == Kind::kQuotedName || is_after_dot(context_) || context_ == Context::kInto ||
      !is_column_word(name.text))
    return name;
  // "position"(a, b) is a plain call.
  return is_other_type_in_quotes(name) || peek().kind == Kind::kOpen ? speller_.quote(name.text) : name;
}

Token Normalizer::resolve_placeholder(Token token) {
  const char* end = nullptr;
  const auto end_of_adjacent = [&](const char* from, bool (*is_wanted)(Kind)) {
    Lexer ahead = lexer_;
    ahead.seek(from);
    const Token next = ahead.next();
    return next.begin() == from && is_wanted(next.kind) ? next.end() : nullptr;
  };
  const char following = lexer_.rest().empty() ? ' ' : lexer_.rest().front();
  if (token.kind == Kind::kColon) {
    const bool is_slice =
        in(frame::kSubscript) && (context_ == Context::kOpenSubscript || has_operand_ended(context_));
    if (!is_slice && starts_word(following)) end = end_of_adjacent(token.end(), is_word);
  } else if (token.text[0] == '%') {
    end = lexer_.format_placeholder_end(token.begin());
  } else if (token.text == "?" && is_digit(following)) {
    end = end_of_adjacent(token.end(), is_literal);
  } else if (!is_any(token.text, "?-", "?|") || continues_word(following) ||
             is_any(following, '(', '\'', '?', '%')) {
    // `?-` and `?|` are also prefix operators of geometry, so `?- a` stays, but `?-1` holds a placeholder.
    end = token.begin() + 1;
  }
  if (end == nullptr) return token;
  lexer_.seek(end);
  return {Kind::kParameter, {token.begin(), end}};
}

// Gives the token as the rules see it, reading on if it is made of several.
Token Normalizer::resolve(Token token) {
  if (is_reserved(token.kind)) return is_after_dot(context_) ? speller_.quote(token.text) : token;
  switch (token.kind) {
    case Kind::kQuotedName:
      return resolve_quoted_name(token.text);
    case Kind::kBangEquals:
      return {Kind::kOperator, "<>"};
    case Kind::kColon:
    case Kind::kQuestionMark:
    case Kind::kPlaceholderLike:
      if (takes_placeholder(context_) || utility_.expects_value()) return resolve_placeholder(token);
      // Templates double these operators, to tell them from placeholders.
      if (token.text == "??") return {Kind::kQuestionMark, "?"};
      return is_any(token.text, "??|", "??&", "%%") ? Token{token.kind, token.text.substr(1)} : token;
    case Kind::kOperator:
      return token.text == "@??" ? Token{Kind::kOperator, "@?"} : token;
    default:
      return token;
  }
}

// True if that dealt with the token.
bool Normalizer::follow_utility_statement(const Token& token) {
  using Verdict = UtilityStatement::Verdict;
  Verdict verdict = Verdict::kOrdinary;
  if (utility_.is_active()) {
    verdict = utility_.judge(token);
  } else if (is_at_statement_start()) {
    note_command(command_named(token));
    verdict = utility_.begin_statement(command_, token.kind);
  }
  switch (verdict) {
    case Verdict::kOrdinary:
      return false;
    case Verdict::kOperandFollows:
      write(token);
      context_ = Context::kKeyword;
      break;
    case Verdict::kValue:
      write_value(token.kind);
      break;
    case Verdict::kEquals:
      write({Kind::kEquals, "="});
      break;
    case Verdict::kDropped:
      if (has_operand_ended(context_))
        context_ = token.kind == Kind::kString ? Context::kString : Context::kValue;
      break;
  }
  return true;
}

// As an ordinal, or as a modifier such as the 20 of varchar(20).
bool Normalizer::number_stays(const Token& token) const {
  constexpr size_t kMaxDigits = 9;
  if (token.text.size() > kMaxDigits || !std::all_of(token.text.begin(), token.text.end(), is_digit))
    return false;
  if (holds_modifiers(frame(), frames_[depth_ - 1], command_))
    return is_item_start(context_ == Context::kSign ? context_before_signs_ : context_);
  if (!holds_ordinals(frame()) || !can_precede_ordinal(context_)) return false;
  Lexer ahead = lexer_;
  const Token next = next_but_asc(ahead);
  if (!in(frame::kNestedOrdinals)) return ends_ordinal(next);
  if (next.kind == Kind::kComma) return in(frame::kGrouping);
  return next.kind == Kind::kClose && (in(frame::kGrouping) || context_ == Context::kOpen) &&
         ends_ordinal(next_but_asc(ahead));
}

// As a constraint of a table, or as an option of COPY.
bool Normalizer::null_stays() const {
  if (context_ == Context::kPrefixNot) return command_ == Command::kDefinition && !in(frame::kQuery);
  return is_item_start(context_) && is_literal(peek().kind);
}

// The `true` of `select a true from t`, where it is no value. The same goes for ASC.
bool Normalizer::is_bare_label() const {
  return in(frame::kMayHoldLabels) && !in(frame::kOrdinals) && has_operand_ended(context_) &&
         ends_label(lexer_.peek().kind);
}

void Normalizer::handle_colon(const Token& token) {
  if (!in(frame::kSubscript) || !(context_ == Context::kOpenSubscript || has_operand_ended(context_)))
    return write(token);
  output_.write(':');
  context_ = Context::kSliceColon;
}

void Normalizer::handle_word(const Token& token) {
  const Context before = context_;
  if (is_after_dot(before)) return write(token);
  switch (token.kind) {
    case Kind::kNormalForm:
      if (before == Context::kIs || (before == Context::kComma && in(frame::kNormalize)))
        return write_value();
      break;
    case Kind::kUescape:
      // pg_stat_statements leaves this after the parameter.
      if (is_any(before, Context::kValue, Context::kString) && peek().kind == Kind::kString) {
        take();
        context_ = Context::kString;
        return;
      }
      break;
    case Kind::kInner:
    case Kind::kJoin:
      // INNER or OUTER was written before it was known to belong to a join. Both have five letters.
      if (before == Context::kInner) {
        const Output::Mark end = output_.mark();
        output_.move_to({end.size - std::string_view("inner").size(), end.values});
        context_ = Context::kOpen;
      }
      break;
    case Kind::kWith:
      if (before != Context::kOpen) break;
      [[fallthrough]];
    case Kind::kSelect:
    case Kind::kSetOperation:
    case Kind::kTable:
    case Kind::kOrder:
      if (in(frame::kList)) lists_.turn_into_subquery();
      break;
    default:
      break;
  }
  write(token);
  const bool may_run_prepared = in(frame::kRoot) && !in(frame::kQuery) &&
                                ((command_ == Command::kExplain && !in(frame::kMayHoldLabels)) ||
                                 (command_ == Command::kDefinition && before == Context::kAs));
  if (token.kind == Kind::kAs && in(frame::kCast)) {
    context_ = Context::kCastAs;
  } else if (token.kind == Kind::kSet && in(frame::kMayHoldSettings)) {
    utility_.begin_embedded_setting();
  } else if ((token.kind == Kind::kOf && before == Context::kCurrent) ||
             (token.kind == Kind::kExecute && may_run_prepared)) {
    utility_.expect_name();
  } else if (token.kind == Kind::kBy && in(frame::kRoot) && has_operand_ended(before) &&
             output_.text().ends_with(" identified by")) {
    utility_.follow_identified_by();
  }
}

void Normalizer::handle(Token token) {
  if (token.kind == Kind::kSemicolon) return end_statement();
  if (is_any(token.kind, Kind::kAsc, Kind::kBoolean) && is_bare_label())
    return handle_resolved(speller_.quote(token.text));
  const Step& step = step_for(context_, token.kind);
  if (const bool is_dropped = !step.text_mask && !step.is_value; is_dropped) return;
  handle_resolved(resolve(token));
}

void Normalizer::handle_resolved(const Token& token) {
  if (follow_utility_statement(token)) return;
  // In `with extract (a) as`, the parenthesis holds columns.
  if (context_ == Context::kOpenField && can_be_name(token.kind) &&
      !is_any(peek().kind, Kind::kFrom, Kind::kEnd, Kind::kSemicolon))
    context_ = Context::kOpen;

  if ((token.kind == Kind::kNumber && number_stays(token)) || (token.kind == Kind::kNull && null_stays())) {
    write(token);
    context_ = token.kind == Kind::kNumber ? Context::kKeptNumber : Context::kNiladic;
  } else if (token.kind == Kind::kParameter && context_ == Context::kIn && token.text[0] != '$' &&
             (!in(frame::kCall) || in(frame::kQuery))) {
    // Drivers expand `IN %s` to a whole list.
    output_.write(" (");
    output_.write_value();
    output_.write(')');
    context_ = Context::kClose;
  } else if (step_for(context_, token.kind).is_value) {
    write_value(token.kind);
  } else if (is_word(token.kind)) {
    handle_word(token);
  } else if (is_opener(token.kind)) {
    open(token);
  } else if (is_closer(token.kind)) {
    close(token);
  } else if (token.kind == Kind::kComma && in(frame::kList)) {
    lists_.next_item();
    context_ = Context::kComma;
  } else if (token.kind == Kind::kColon) {
    handle_colon(token);
  } else {
    if (token.kind == Kind::kSign && context_ != Context::kSign) {
      before_signs_ = output_.mark();
      context_before_signs_ = context_;
    }
    write(token);
  }
}

}  // namespace rk::sql
