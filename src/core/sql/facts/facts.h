// Facts about a query. All take any bytes, and text that is cut off.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"

namespace rk::sql {

// Of the first statement, as in "SELECT" or "CREATE INDEX". Empty if the text starts with no command.
std::string command_of(std::string_view query, Interrupt& interrupt);

inline constexpr size_t kMaxTables = 1'000'000;
inline constexpr size_t kMaxTableBytes = size_t{64} << 20;

// Distinct, and sorted by their bytes. They point into `normalized`, which is `query` normalized without
// folds. Only the end of `query` shows whether the last word was cut; without it the word counts as whole.
Buffer<std::string_view> tables_of(std::string_view normalized, Interrupt& interrupt,
                                   std::string_view query = {});

// What an autovacuum worker reports is not SQL. For `autovacuum: VACUUM public.Line Items` this gives
// `VACUUM "public"."Line Items"`, and for any text that is no such report, nothing.
std::optional<std::string> autovacuum_as_sql(std::string_view text);

inline constexpr size_t kMaxTags = 10'000;
inline constexpr size_t kMaxTagBytes = size_t{16} << 20;

struct Tag {
  std::string value;
  std::string_view written_key;
  std::string_view written_value;
};

// By key. Of equal keys the last counts. Decoding may give any bytes, so each tag also comes as it was
// written.
std::map<std::string, Tag> tags_of(std::string_view query, Interrupt& interrupt);

}  // namespace rk::sql
