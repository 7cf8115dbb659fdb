/*
 * The text and binary forms of an rk_matcher, which docs/reference/formats.md defines. Dumps hold them, so a
 * change needs a new version, and this one must still be read.
 *
 *   v1 word ignore_case 0123456789abcdef {"New York","say \"when\"",""}
 */
#include "pg/search/matcher/matcher_value.h"

#include "libpq/pqformat.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "rk_fingerprint/hash.h"

#define CHECKSUM_DIGITS 16
#define BINARY_HEADER_BYTES 15
#define FIRST_CAPACITY 16

static const char* const case_names[] = {"exact_case", "ignore_case"};

static const char* const WRONG_CHECKSUM = "The options and needles do not fit the checksum.";
static const char* const ENDS_EARLY = "It ends too early.";

/* Only ASCII counts, since a dump may be restored in another encoding. */
static uint64 checksum_without(const MatcherContents* contents, const char* left_out) {
  size_t size = 2;
  char* summed;
  char* next;
  uint64_t checksum;

  for (int i = 0; i < contents->count; i++) size += contents->needles[i].size + 1;
  next = summed = palloc(size);
  *next++ = (char)contents->match;
  *next++ = (char)contents->ignore_case;
  for (int i = 0; i < contents->count; i++) {
    rk_bytes needle = contents->needles[i];

    for (size_t at = 0; at < needle.size; at++) {
      const char c = needle.data[at];

      if (!IS_HIGHBIT_SET(c) && c != left_out[0] && c != left_out[1]) *next++ = c;
      CHECK_FOR_INTERRUPTS();
    }
    *next++ = '\0';
  }
  rk_check(rk_hash((rk_bytes){summed, next - summed}, &rk_server, &checksum));
  pfree(summed);
  return checksum;
}

static uint64 checksum_of(const MatcherContents* contents) { return checksum_without(contents, "\0"); }

/*
 * On its way through SJIS, a yen sign becomes a backslash and an overline a tilde, as in any text. But in the
 * text form, two yen signs would pass for one backslash.
 */
static bool fits_checksum(const MatcherContents* contents, uint64 checksum, bool may_have_had_yen) {
  static const char converted[][2] = {{0, 0}, {'~', 0}, {'\\', 0}, {'\\', '~'}};

  for (int i = 0; i < (may_have_had_yen ? 4 : 2); i++) {
    if (checksum == checksum_without(contents, converted[i])) return true;
  }
  return false;
}

static char* checksum_digits(uint64 checksum) {
  return psprintf("%0*llx", CHECKSUM_DIGITS, (unsigned long long)checksum);
}

static MatcherContents contents_of(Datum matcher) {
  MatcherHeader header;
  PackedStrings needles = open_matcher(matcher, &header);

  return (MatcherContents){header.ignore_case, header.match, header.count, unpack_strings(&needles)};
}

PG_FUNCTION_INFO_V1(pg_rk_matcher_out);
Datum pg_rk_matcher_out(PG_FUNCTION_ARGS) {
  MatcherContents contents = contents_of(PG_GETARG_DATUM(0));
  StringInfoData out;

  initStringInfo(&out);
  appendStringInfo(&out, "v%d %s %s %s {", MATCHER_VERSION, match_mode_name(contents.match),
                   case_names[contents.ignore_case], checksum_digits(checksum_of(&contents)));
  for (int i = 0; i < contents.count; i++) {
    rk_bytes needle = contents.needles[i];

    appendStringInfoString(&out, i > 0 ? ",\"" : "\"");
    for (size_t at = 0; at < needle.size; at++) {
      if (needle.data[at] == '"' || needle.data[at] == '\\') appendStringInfoCharMacro(&out, '\\');
      appendStringInfoCharMacro(&out, needle.data[at]);
      CHECK_FOR_INTERRUPTS();
    }
    appendStringInfoChar(&out, '"');
    CHECK_FOR_INTERRUPTS();
  }
  appendStringInfoChar(&out, '}');
  PG_RETURN_CSTRING(out.data);
}

/* The readers below return what is wrong with their input, or NULL. */

static const char* unknown_version(long version) {
  return psprintf("It has version %ld, and this release reads version %d.", version, MATCHER_VERSION);
}

static bool skip(const char** at, const char* expected) {
  if (strncmp(*at, expected, strlen(expected)) != 0) return false;
  *at += strlen(expected);
  return true;
}

static rk_bytes take_word(const char** at) {
  rk_bytes word = {*at, strcspn(*at, " ")};

  *at += word.size;
  skip(at, " ");
  return word;
}

/* `at` is past the opening brace. */
static const char* read_needles(const char* at, MatcherContents* contents) {
  char* unescaped = palloc(strlen(at) + 1);
  int capacity = FIRST_CAPACITY;
  rk_bytes* needles = palloc(capacity * sizeof(rk_bytes));

  for (contents->count = 0; !skip(&at, "}"); contents->count++) {
    const char* start = unescaped;

    if (!skip(&at, contents->count > 0 ? ",\"" : "\"")) {
      return *at == '\0' ? ENDS_EARLY : psprintf("Needle %d is not in double quotes.", contents->count + 1);
    }
    for (; *at != '"'; *unescaped++ = *at++) {
      /* Before any other character, it was a yen sign. */
      if (*at == '\\' && (at[1] == '\\' || at[1] == '"')) at++;
      if (*at == '\0') return ENDS_EARLY;
      CHECK_FOR_INTERRUPTS();
    }
    at++;
    check_list_length(contents->count + 1, "needles");
    if (contents->count == capacity) needles = repalloc(needles, (capacity *= 2) * sizeof(rk_bytes));
    needles[contents->count] = (rk_bytes){start, unescaped - start};
    CHECK_FOR_INTERRUPTS();
  }
  contents->needles = needles;
  return *at != '\0' ? "There is text after the closing brace." : NULL;
}

static const char* read_text(const char* at, MatcherContents* contents) {
  rk_bytes checksum;
  const char* problem;
  char* after_version;
  long version;
  uint64 number;

  if (!skip(&at, "v") || *at < '1' || *at > '9') return "It does not start with a version, such as v1.";
  version = strtol(at, &after_version, 10);
  if (version != MATCHER_VERSION) return unknown_version(version);
  at = after_version;
  if (!skip(&at, " ") || !find_match_mode(take_word(&at), &contents->match)) {
    return "The version is not followed by substring, word, prefix, suffix or domain.";
  }
  contents->ignore_case = skip(&at, case_names[true]);
  if (!(contents->ignore_case || skip(&at, case_names[false])) || !skip(&at, " ")) {
    return "The kind of match is not followed by exact_case or ignore_case.";
  }
  checksum = take_word(&at);
  if (!skip(&at, "{")) return "The checksum is not followed by needles in braces.";
  problem = read_needles(at, contents);
  if (problem != NULL) return problem;
  number = strtoull(checksum.data, NULL, 16);
  return bytes_equal(checksum, (rk_bytes){checksum_digits(number), CHECKSUM_DIGITS}) &&
                 fits_checksum(contents, number, strstr(at, "\\\\") == NULL)
             ? NULL
             : WRONG_CHECKSUM;
}

/* From 16 on, pg_input_is_valid and COPY's ON_ERROR can take the error without an abort. */
#if PG_VERSION_NUM < 160000
#define errsave(context, ...) ereport(ERROR, __VA_ARGS__)
#endif

PG_FUNCTION_INFO_V1(pg_rk_matcher_in);
Datum pg_rk_matcher_in(PG_FUNCTION_ARGS) {
  MatcherContents contents;
  const char* problem = read_text(PG_GETARG_CSTRING(0), &contents);

  if (problem == NULL) PG_RETURN_POINTER(make_matcher(&contents));
  errsave(fcinfo->context, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
          errmsg("invalid input syntax for type rk_matcher"), errdetail_internal("%s", problem),
          errhint("Make a matcher from an array with rk_compile."));
  return (Datum)0;
}

PG_FUNCTION_INFO_V1(pg_rk_matcher_send);
Datum pg_rk_matcher_send(PG_FUNCTION_ARGS) {
  MatcherContents contents = contents_of(PG_GETARG_DATUM(0));
  StringInfoData out;

  pq_begintypsend(&out);
  pq_sendbyte(&out, MATCHER_VERSION);
  pq_sendbyte(&out, contents.match);
  pq_sendbyte(&out, contents.ignore_case);
  pq_sendint64(&out, checksum_of(&contents));
  pq_sendint32(&out, contents.count);
  for (int i = 0; i < contents.count; i++) {
    rk_bytes needle = contents.needles[i];
    const char* converted = pg_server_to_client(needle.data, (int)needle.size);

    if (converted != needle.data) needle = rk_cstring_bytes(converted);
    pq_sendint32(&out, needle.size);
    pq_sendbytes(&out, needle.data, (int)needle.size);
    CHECK_FOR_INTERRUPTS();
  }
  PG_RETURN_BYTEA_P(pq_endtypsend(&out));
}

static size_t bytes_left(StringInfo in) { return in->len - in->cursor; }

static const char* read_binary(StringInfo in, MatcherContents* contents) {
  int version;
  int match;
  int ignore_case;
  uint64 checksum;
  uint32 count;
  rk_bytes* needles;

  if (bytes_left(in) < BINARY_HEADER_BYTES) return ENDS_EARLY;
  version = pq_getmsgbyte(in);
  if (version != MATCHER_VERSION) return unknown_version(version);
  match = pq_getmsgbyte(in);
  ignore_case = pq_getmsgbyte(in);
  if (match_mode_name(match) == NULL || ignore_case > 1) return "It has an unknown option.";
  checksum = pq_getmsgint64(in);
  count = pq_getmsgint(in, sizeof count);
  if (count > bytes_left(in) / sizeof(uint32)) return ENDS_EARLY;
  check_list_length((int)count, "needles");
  needles = palloc(count * sizeof(rk_bytes));
  for (uint32 i = 0; i < count; i++) {
    uint32 size;
    int converted_size;

    if (bytes_left(in) < sizeof size) return ENDS_EARLY;
    size = pq_getmsgint(in, sizeof size);
    if (size > bytes_left(in)) return ENDS_EARLY;
    needles[i].data = pq_getmsgtext(in, (int)size, &converted_size);
    needles[i].size = converted_size;
    CHECK_FOR_INTERRUPTS();
  }
  if (bytes_left(in) > 0) return "There are bytes after the last needle.";
  *contents = (MatcherContents){ignore_case, match, (int)count, needles};
  return fits_checksum(contents, checksum, true) ? NULL : WRONG_CHECKSUM;
}

PG_FUNCTION_INFO_V1(pg_rk_matcher_recv);
Datum pg_rk_matcher_recv(PG_FUNCTION_ARGS) {
  MatcherContents contents;
  const char* problem = read_binary((StringInfo)PG_GETARG_POINTER(0), &contents);

  if (problem != NULL) {
    ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
            errmsg("invalid binary input for type rk_matcher"), errdetail_internal("%s", problem));
  }
  PG_RETURN_POINTER(make_matcher(&contents));
}
