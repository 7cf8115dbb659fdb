// The fold `arrays`. Each of these becomes `$1`, as '{a,b}' already has:
//
//   array[$1]   array[]::text[]   array[[$1], array[]::int[]]   cast(array[$1] as text[])   ($1)::text[]
//
// The cases are in test/data/orm.cases and fold_edges.cases.
#include "core/sql/folds/engine/pass.h"
#include "core/sql/syntax/expressions.h"
#include "core/sql/syntax/token_cursor.h"

namespace rk::sql {
namespace {

using enum Kind;

class ArrayFolder {
 public:
  explicit ArrayFolder(Workspace& work) : s_(work.statement) {}

  bool run() {
    const auto starts = s_.marked([this](Index from) {
      return s_.marks<kArray>(from) |
             (s_.marks<kParameter>(from) & s_.marks<kDoubleColon, kAs, kClose>(from + 1));
    });
    for (const Index start : starts) {
      if (start < folded_end_ || (s_.kind(start) == kArray && !is_array_of_values(start))) continue;
      Span value{start, s_.kind(start) == kArray ? s_.after(start + 1) : start + 1};
      while (take_array_cast(value)) s_.interrupt().advance();
      if (value.end == value.begin + 1) continue;
      s_.remove(value.begin + 1, value.end);
      s_.put(value.begin, kNewValue);
      folded_end_ = value.end;
    }
    return folded_end_ > 0;
  }

 private:
  struct Span {
    Index begin;
    Index end;
  };

  bool is_array_of_values(Index array) {
    // After a type, as in `int array[3]`, the brackets give a size.
    const Kind before = s_.kind(array - 1);
    if (is_any(before, kName, kQuotedName, kModifiedType, kDate, kTime, kTemporalType, kZone, kClose))
      return false;
    if (s_.kind(array + 1) != kOpenBracket || !s_[array + 1].is_closed()) return false;
    // An array within one that failed is read only if it ends before the obstacle, so the time stays linear.
    if (obstacle_ > array && obstacle_ <= s_.last(array + 1)) return false;
    const Index end = s_.after(array + 1);
    const Index reached = after_values(array + 1, end);
    if (reached < end) obstacle_ = reached;
    return reached >= end;
  }

  // The first token from `index` on that is neither a value, a cast nor part of an array's brackets.
  Index after_values(Index index, Index end) {
    Buffer<Kind, 16> open;
    for (; index < end; s_.interrupt().advance()) {
      const Kind kind = s_.kind(index);
      if (is_any(kind, kDoubleColon, kAs)) {
        const Index type_end = after_type(s_, index + 1);
        if (type_end == index + 1) break;
        index = type_end;
        continue;
      }
      if (is_opener(kind)) {
        open.push_back(kind);
      } else if (is_closer(kind) && !open.empty()) {
        open.pop_back();
      } else if (kind == kComma ? open.empty() || open.back() == kOpen
                                : !is_any(kind, kParameter, kArray, kCast)) {
        break;
      }
      ++index;
    }
    return index;
  }

  // The index after the last cast to an array among those from `index` on, or `index`.
  Index after_array_casts(Index index) const {
    Index end = index;
    while (s_.kind(index) == kDoubleColon) {
      const Index type_end = after_type(s_, index + 1);
      if (type_end == index + 1) break;
      index = type_end;
      if (ends_array_type(index)) end = index;
    }
    return end;
  }

  bool ends_array_type(Index type_end) const { return is_any(s_.kind(type_end - 1), kCloseBracket, kArray); }

  // Widens the value by one cast to an array, in any of its spellings.
  bool take_array_cast(Span& value) const {
    if (const Index end = after_array_casts(value.end); end > value.end) {
      value.end = end;
      return true;
    }
    if (s_.kind(value.begin - 1) != kOpen || value.begin < folded_end_ + 2) return false;
    const Index close = s_.last(value.begin - 1);
    if (s_.kind(value.begin - 2) == kCast) {
      if (s_.kind(value.end) != kAs || after_type(s_, value.end + 1) != close || s_.kind(close) != kClose ||
          !ends_array_type(close))
        return false;
      value = {value.begin - 2, close + 1};
      return true;
    }
    if (close != value.end || takes_parenthesis(s_.kind(value.begin - 2))) return false;
    const Index end = after_array_casts(close + 1);
    if (end > close + 1) value = {value.begin - 1, end};
    return end > close + 1;
  }

  Statement& s_;
  Index folded_end_ = 0;
  Index obstacle_ = 0;
};

}  // namespace

bool fold_arrays(Workspace& work) { return ArrayFolder(work).run(); }

}  // namespace rk::sql
