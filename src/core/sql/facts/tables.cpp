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

// The parts of `create schema s create table a (x int) grant select on a to ann`. None for other statements.
Buffer<std::string_view> schema_elements(const Statement& s) {
  Buffer<std::string_view> elements;
  if (!s[Statement::kFirst].is("create") || !s[Statement::kFirst + 1].is("schema")) return elements;
  const char* const end = s[s.end() - 1].text.end();
  for (Index index = Statement::kFirst + 2; index < s.end(); index = s.after(index)) {
    s.interrupt().advance();
    const Node& before = s[index - 1];
    if (!s[index].is("create", "grant") || before.is("as", "grant", "with") || before.kind == Kind::kComma)
      continue;
    const char* const start = s[index].text.begin();
    if (!elements.empty()) elements.back() = {elements.back().begin(), start};
    elements.push_back({start, end});
  }
  return elements;
}

}  // namespace

Buffer<std::string_view> tables_of(std::string_view normalized, Interrupt& interrupt,
                                   std::string_view query) {
  TableSet tables(interrupt);
  const auto add_tables_of = [&](const Statement& s) {
    const bool ends_text = s[s.end() - 1].text.end() == normalized.end();
    const Outline outline(s);
    for (const Source& source : outline.sources) {
      interrupt.advance();
      if (source.type != Source::Type::kTable) continue;
      if (ends_text && is_cut_word(s, source.name, source.name_end, query)) continue;
      tables.add({s[source.name].text.begin(), s[source.name_end - 1].text.end()});
    }
  };
  Statement statement(interrupt);
  for (StatementReader reader(normalized, interrupt); reader.read(statement);) {
    statement.match_groups();
    const Buffer<std::string_view> elements = schema_elements(statement);
    if (elements.empty()) add_tables_of(statement);
    for (const std::string_view element : elements) {
      if (!StatementReader(element, interrupt).read(statement)) continue;
      statement.match_groups();
      add_tables_of(statement);
    }
  }
  return tables.take_sorted();
}

}  // namespace rk::sql
