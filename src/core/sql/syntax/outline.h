// Where a statement names tables, and which queries it is made of.
#pragma once

#include <cstdint>

#include "core/base/buffer.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

// An item of FROM, the target of a change, or a table that DDL names.
struct Source {
  enum class Type : uint8_t { kTable, kCte, kFunction, kGroup };

  Type type;
  Index name;      // Its first token.
  Index name_end;  // After the last part of a dotted name.
  Index alias;     // Or kNoIndex.
  Index body;      // The parenthesis around the query that it stands for, or kNoIndex.
  Index scope;     // Or kNoIndex, in DDL.
  Index next_in_scope;
  Index end = kNoIndex;  // After all of it, with its alias. kNoIndex in DDL.
};

// One SELECT, INSERT, UPDATE, DELETE or MERGE. Scopes nest, and are listed in the order in which they start.
struct Scope {
  Index begin;
  Index end;
  Index first_source;
  Index last_source;
};

struct Outline {
  explicit Outline(const Statement& statement);

  // The first scope within a parenthesis, which is the one that names the columns. Either may be kNoIndex.
  Index scope_in(const Statement& statement, Index body) const;

  Buffer<Source, 16> sources;  // In the order of the text.
  Buffer<Scope, 8> scopes;
};

}  // namespace rk::sql
