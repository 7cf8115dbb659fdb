// PostgreSQL's parser, as libpg_query ships it.
#pragma once

#include <pg_query.h>

#include <string>

namespace rk::testing {

inline bool parses(const std::string& text) {
  const PgQuerySplitResult result = pg_query_split_with_parser(text.c_str());
  const bool has_error = result.error != nullptr;
  pg_query_free_split_result(result);
  return !has_error;
}

}  // namespace rk::testing
