// Outline finds the tables, but the folds `schemas` and `aliases` rest on it, so its mistakes are frozen with
// their output. They are corrected here instead: misleading words are hidden before it runs, and afterwards
// a word that was cut is left out and the tables of newer DDL are added.
#include <algorithm>

#include "core/sql/facts/cut_words.h"
#include "core/sql/facts/facts.h"
#include "core/sql/facts/misleading_words.h"
#include "core/sql/facts/more_ddl_tables.h"
#include "core/sql/syntax/bindings.h"
#include "core/sql/syntax/outline.h"
#include "core/sql/syntax/statement_reader.h"

namespace rk::sql {
namespace {

class TableSet {
 public:
  explicit TableSet(Interrupt& interrupt) : interrupt_(interrupt), seen_(interrupt) {}

  void add(std::string_view name) {
    if (seen_.find(name) != kNoIndex) return;
    bytes_ += name.size();
    if (names_.size() == kMaxTables || bytes_ > kMaxTableBytes) {
      throw LimitExceeded("query exceeds the limit of " + std::to_string(kMaxTables) + " tables or " +
                          std::to_string(kMaxTableBytes) + " bytes of table names");
    }
    seen_.push(name, 0);
    names_.push_back(name);
  }

  Buffer<std::string_view> take_sorted() {
    std::sort(names_.begin(), names_.end(), [&](std::string_view left, std::string_view right) {
      interrupt_.advance(std::min(left.size(), right.size()));
      return left < right;
    });
    return std::move(names_);
  }

 private:
  Interrupt& interrupt_;
  Bindings seen_;
  Buffer<std::string_view> names_;
  size_t bytes_ = 0;
};

}  // namespace

Buffer<std::string_view> tables_of(std::string_view normalized, Interrupt& interrupt,
                                   std::string_view query) {
  TableSet tables(interrupt);
  Statement statement(interrupt);
  for (StatementReader reader(normalized, interrupt); reader.read(statement);) {
    statement.match_groups();
    hide_misleading_words(statement);
    const bool ends_text = statement[statement.end() - 1].text.end() == normalized.end();
    const auto add = [&](Index name, Index name_end) {
      if (ends_text && is_cut_word(statement, name, name_end, query)) return;
      tables.add({statement[name].text.begin(), statement[name_end - 1].text.end()});
    };
    const Outline outline(statement);
    for (const Source& source : outline.sources) {
      if (source.type == Source::Type::kTable) add(source.name, source.name_end);
      interrupt.advance();
    }
    for (const Index name : more_ddl_tables(statement)) {
      add(name, statement.after_dotted_name(name));
      interrupt.advance();
    }
  }
  return tables.take_sorted();
}

}  // namespace rk::sql
