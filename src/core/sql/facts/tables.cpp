#include <algorithm>

#include "core/sql/facts/cut_words.h"
#include "core/sql/facts/facts.h"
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
  }
  return tables.take_sorted();
}

}  // namespace rk::sql
