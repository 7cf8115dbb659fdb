// The fold `wrappers`:
//
//   prepare $1 (int) as select a from t
//   declare $1 no scroll cursor with hold for select a from t
//   select a from t
#include "core/sql/folds/engine/pass.h"

namespace rk::sql {
namespace {

using enum Kind;

// Each takes the index after the name, and gives that of the query or kNoIndex.

Index after_prepare(const Statement& s, Index index) {
  if (s.kind(index) == kOpen) index = s.after(index);
  return s.kind(index) == kAs ? index + 1 : kNoIndex;
}

Index after_declare(const Statement& s, Index index) {
  for (; s[index].is("binary", "asensitive", "insensitive", "no", "scroll"); ++index) s.interrupt().advance();
  if (!s[index++].is("cursor")) return kNoIndex;
  if (s[index].is("with", "without") && s[index + 1].is("hold")) index += 2;
  return s[index].is("for") ? index + 1 : kNoIndex;
}

}  // namespace

bool fold_wrappers(Workspace& work) {
  Statement& s = work.statement;
  constexpr Index kItsName = Statement::kFirst + 1;
  if (s.kind(kItsName) != kParameter) return false;
  const Index query = s[Statement::kFirst].is("prepare")   ? after_prepare(s, kItsName + 1)
                      : s[Statement::kFirst].is("declare") ? after_declare(s, kItsName + 1)
                                                           : kNoIndex;
  if (query == kNoIndex) return false;
  if (!is_any(s.kind(query), kSelect, kWith, kValues, kTable, kOpen, kVerb, kUpdate) && !s[query].is("merge"))
    return false;
  s.remove(Statement::kFirst, query);
  return true;
}

}  // namespace rk::sql
