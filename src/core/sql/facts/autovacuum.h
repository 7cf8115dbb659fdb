// What an autovacuum worker shows as its query in pg_stat_activity. The server's autovacuum.c writes these,
// in English whatever the locale, and quotes no name:
//
//   autovacuum: VACUUM public.t
//   autovacuum: VACUUM ANALYZE public.t (to prevent wraparound)
//   autovacuum: ANALYZE public.t
//   autovacuum: BRIN summarize public.some_index 128
#pragma once

#include <optional>
#include <string_view>

namespace rk::sql {

struct AutovacuumActivity {
  std::string_view command;
  std::string_view table;  // As `schema.name`. Empty for an index, and if the text is cut before the name.
};

std::optional<AutovacuumActivity> autovacuum_activity(std::string_view text);

}  // namespace rk::sql
