/* The SQL functions that make a matcher. */
#include "pg/search/matcher/matcher_value.h"

#include "abi/internal/matcher.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "pg/encoding.h"

/* A NULL is stored as the empty string. That is a pattern, so there it is a lone escape, which matches
 * nothing. */
static rk_bytes* checked_strings(const PackedStrings* packed, const char* noun,
                                 const MatcherContents* contents) {
  const rk_matcher_options options = {contents->ignore_case, contents->match, GetDatabaseEncodingName()};
  const bool are_patterns = contents->match == RK_MATCH_LIKE;
  rk_bytes* strings = unpack_strings(packed);
  const rk_status status = rk_check_list(strings, packed->count, noun, options, &rk_server);

  if (status == RK_INVALID_ARGUMENT && are_patterns)
    ereport(ERROR, errcode(ERRCODE_INVALID_ESCAPE_SEQUENCE), errmsg_internal("%s", rk_last_error()));
  rk_check(status);
  for (int i = 0; are_patterns && i < packed->count; i++) {
    if (strings[i].data == NULL) strings[i] = rk_cstring_bytes("\\");
    CHECK_FOR_INTERRUPTS();
  }
  return strings;
}

PG_FUNCTION_INFO_V1(pg_rk_compile);
Datum pg_rk_compile(PG_FUNCTION_ARGS) {
  PackedStrings needles = packed_array(PG_GETARG_ARRAYTYPE_P(0));
  MatcherContents contents = {.ignore_case = PG_GETARG_BOOL(1), .count = needles.count};
  rk_bytes mode = RK_GETARG_BYTES(2);

  if (!find_match_mode(mode, &contents.match)) {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("unknown match \"%.*s\"", rk_clipped_size(mode, NAMEDATALEN), mode.data),
            errhint("Use substring, word, prefix, suffix, domain or like. Add loose to any but like, as in "
                    "'word, loose'."));
  }
  if ((contents.match & RK_MATCH_LOOSE) != 0 && pg_database_encoding_max_length() > 1 &&
      GetDatabaseEncoding() != PG_UTF8) {
    ereport(
        ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
        errmsg("loose needs UTF8 or an encoding of one byte a character, not %s", GetDatabaseEncodingName()));
  }
  /* These ignore it anyway, and matchers that match alike should be equal. */
  contents.ignore_case |= contents.match == RK_MATCH_DOMAIN || (contents.match & RK_MATCH_LOOSE) != 0;
  check_list_length(needles.count, "needles");
  contents.strings = checked_strings(&needles, "needle", &contents);
  PG_RETURN_POINTER(make_matcher(&contents));
}

PG_FUNCTION_INFO_V1(pg_rk_except);
Datum pg_rk_except(PG_FUNCTION_ARGS) {
  MatcherContents contents = matcher_contents(PG_GETARG_DATUM(0));
  const PackedStrings allowed = packed_array(PG_GETARG_ARRAYTYPE_P(1));
  const int kept = string_count(&contents);

  check_list_length(kept + allowed.count, "needles and allowed strings");
  contents.strings = repalloc(contents.strings, (kept + allowed.count) * sizeof(rk_bytes));
  rk_copy_in_steps((char*)(contents.strings + kept),
                   (rk_bytes){(const char*)checked_strings(&allowed, "allowed string", &contents),
                              allowed.count * sizeof(rk_bytes)});
  contents.allowed_count += allowed.count;
  PG_RETURN_POINTER(make_matcher(&contents));
}
