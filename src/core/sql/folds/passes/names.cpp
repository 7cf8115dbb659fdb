// The fold `names`. It tells the other folds what a bare word is, where they would guess wrong:
//
//   update set set insert = $1, over = $2       select count(r) from (select a from t) r
//          ^^^     ^^^^^^       ^^^^ names                   ^ the whole row
//
// Its one change to the text is that a reserved word as a label or a type gets quotes, as it has elsewhere.
// The cases are in test/data/orm2.cases and test/integration/test_keyword_names.py.
#include <algorithm>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/syntax/keyword_names.h"
#include "core/sql/syntax/whole_rows.h"

namespace rk::sql {
namespace {

void quote(Workspace& work, Index index) {
  const std::string_view word = work.statement[index].text;
  char* const text = work.room_for_text(word.size() + 2);
  text[0] = '"';
  *std::ranges::copy(word, text + 1).out = '"';
  work.statement.put(index, {{text, word.size() + 2}, Kind::kQuotedName, Node::kIsName});
}

}  // namespace

bool fold_names(Workspace& work) {
  Statement& s = work.statement;
  const Buffer<Index, 32> unquoted = mark_keyword_names(s);
  for (const Index index : unquoted) {
    quote(work, index);
    s.interrupt().advance();
  }
  if (work.folds.has("aliases")) {
    s.match_groups();
    mark_whole_rows(s, work.outline());
  }
  return !unquoted.empty();
}

}  // namespace rk::sql
