#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "core/base/ascii.h"

namespace rk::sql {

// Words that every rule treats alike share a kind; keyword_list.h says which. The order matters:
// predicates below compare with the first kind of a group.
enum class Kind : uint8_t {
  kEnd,
  // Only in a TokenBatch: text for the lexer to settle, and a quoted word such as "position".
  kUnsure,
  kQuotedColumnWord,

  kNumber,
  kString,
  kParameter,
  kQuestionMark,

  kOpen,
  kClose,
  kOpenBracket,
  kCloseBracket,
  kComma,
  kSemicolon,
  kDot,
  kDoubleColon,
  kColon,
  kSign,
  kStar,
  kEquals,
  kBangEquals,
  kOperator,
  kPlaceholderLike,  // An operator that starts with ? or %.
  kOther,

  kQuotedName,
  kName,

  // Keywords in some places, names in others.
  kAt,
  kBetween,
  kBy,
  kCurrent,
  kDate,
  kExecute,
  kExtract,
  kFirst,
  kFrameUnit,
  kIntroducer,
  kModifiedType,
  kNormalForm,
  kNormalize,
  kOf,
  kOperatorWord,
  kOver,
  kRollup,
  kRoutine,
  kRow,
  kSet,
  kSets,
  kSpacedWord,
  kTemporalType,
  kTime,
  kUescape,
  kUpdate,
  kValues,
  kVerb,
  kZone,

  // Reserved words.
  kReserved,
  kAll,
  kAnd,
  kAny,
  kArray,
  kAs,
  kAsc,
  kBoolean,
  kCase,
  kCast,
  kClause,
  kDefault,
  kDesc,
  kDistinct,
  kElse,
  kEndCase,
  kFetch,
  kFrom,
  kGroup,
  kIn,
  kInner,
  kInto,
  kIs,
  kJoin,
  kJoinSide,
  kLimit,
  kNiladic,
  kNiladicTime,
  kNot,
  kNull,
  kOn,
  kOr,
  kOrder,
  kSelect,
  kSetOperation,
  kTable,
  kThen,
  kTo,
  kUsing,
  kWhen,
  kWhere,
  kWith,
  kCount
};

template <class Enum, class... Others>
constexpr bool is_any(Enum value, Others... others) {
  return ((value == others) || ...);
}

constexpr bool is_word(Kind kind) { return kind >= Kind::kName; }
constexpr bool is_reserved(Kind kind) { return kind >= Kind::kReserved; }
constexpr bool can_be_name(Kind kind) { return kind >= Kind::kQuotedName && kind < Kind::kReserved; }
constexpr bool is_literal(Kind kind) { return kind >= Kind::kNumber && kind <= Kind::kParameter; }
constexpr bool is_opener(Kind kind) { return is_any(kind, Kind::kOpen, Kind::kOpenBracket); }
constexpr bool is_closer(Kind kind) { return is_any(kind, Kind::kClose, Kind::kCloseBracket); }
constexpr bool ends_statement(Kind kind) { return is_any(kind, Kind::kEnd, Kind::kSemicolon); }
constexpr bool is_operator(Kind kind) {
  return kind == Kind::kQuestionMark || (kind >= Kind::kSign && kind <= Kind::kPlaceholderLike);
}

// The FROM of `a AS from`, which is a name.
constexpr bool is_label_after_as(Kind kind) {
  return is_reserved(kind) && !is_any(kind, Kind::kSelect, Kind::kWith, Kind::kTable, Kind::kNot, Kind::kOn);
}

// For a test without branches among many kinds.
class KindSet {
 public:
  constexpr KindSet(std::initializer_list<Kind> kinds) {
    for (const Kind kind : kinds) members_[static_cast<size_t>(kind)] = true;
  }

  constexpr bool has(Kind kind) const { return members_[static_cast<size_t>(kind)]; }

 private:
  bool members_[static_cast<size_t>(Kind::kCount)] = {};
};

using rk::is_digit;
using rk::is_hex_digit;
using rk::is_space;
using rk::to_lower;

constexpr bool starts_word(char c) { return is_letter(c) || c == '_' || is_beyond_ascii(c); }
constexpr bool continues_word(char c) { return starts_word(c) || is_digit(c) || c == '$'; }

// An operator with one of these may end in a sign: `@-` is one operator, but `*-` is two.
constexpr bool is_nonstandard_operator(char c) {
  return is_any(c, '~', '!', '@', '#', '^', '&', '|', '`', '?', '%');
}
constexpr bool is_operator_character(char c) {
  return is_any(c, '+', '-', '*', '/', '<', '>', '=') || is_nonstandard_operator(c);
}

struct Token {
  Kind kind;
  std::string_view text;

  const char* begin() const { return text.data(); }
  const char* end() const { return text.data() + text.size(); }

  // In any letter case; `word` is in lower case.
  constexpr bool spells(std::string_view word) const {
    if (text.size() != word.size()) return false;
    for (size_t i = 0; i < word.size(); ++i) {
      if (to_lower(text[i]) != word[i]) return false;
    }
    return true;
  }

  template <class... Words>
  bool spells_any(Words... words) const {
    return (spells(words) || ...);
  }
};

// In normalized text, where parameters differ only in their numbers.
inline bool read_alike(const Token& left, const Token& right) {
  return left.text == right.text || (left.kind == Kind::kParameter && right.kind == Kind::kParameter);
}

// Starts a quoted name with escapes, in normalized text.
inline constexpr std::string_view kUnicodeOpening = "u&\"";

}  // namespace rk::sql
