#include <algorithm>

#include "core/sql/facts/facts.h"
#include "core/sql/syntax/bindings.h"
#include "core/sql/syntax/outline.h"

namespace rk::sql {

Buffer<std::string_view> tables_of(std::string_view normalized, Interrupt& interrupt) {
  Buffer<std::string_view> tables;
  size_t bytes = 0;
  Bindings seen(interrupt);
  Statement statement(interrupt);
  for (StatementReader reader(normalized, interrupt); reader.read(statement);) {
    statement.match_groups();
    const Outline outline(statement);
    for (const Source& source : outline.sources) {
      interrupt.advance();
      if (source.type != Source::Type::kTable) continue;
      const std::string_view name(statement[source.name].text.begin(),
                                  statement[source.name_end - 1].text.end());
      if (seen.find(name) != kNoIndex) continue;
      bytes += name.size();
      if (tables.size() == kMaxTables || bytes > kMaxTableBytes) {
        throw LimitExceeded("query exceeds the limit of " + std::to_string(kMaxTables) + " tables or " +
                            std::to_string(kMaxTableBytes) + " bytes of table names");
      }
      seen.push(name, 0);
      tables.push_back(name);
    }
  }
  std::sort(tables.begin(), tables.end(), [&](std::string_view left, std::string_view right) {
    interrupt.advance(std::min(left.size(), right.size()));
    return left < right;
  });
  return tables;
}

}  // namespace rk::sql
