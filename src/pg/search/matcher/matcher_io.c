/*
 * The text and binary forms of an rk_matcher, which docs/reference/formats.md defines. Dumps hold them, so a
 * change needs a new version, and these must still be read.
 *
 *   v1 word ignore_case 0123456789abcdef {"New York","say \"when\"",""}
 *   v2 substring exact_case 0123456789abcdef {"darn"} except {"darning"}
 */
#include "pg/search/matcher/matcher_value.h"

#include "libpq/pqformat.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "rk_fingerprint/hash.h"

#define CHECKSUM_DIGITS 16
#define BINARY_HEADER_BYTES 15
#define FIRST_CAPACITY 16
#define BEFORE_ALLOWED " except "

/* Stands before the allowed strings in what is summed, where no other byte is beyond ASCII. */
#define ALLOWED_MARK 0xFF

static const char* const case_names[] = {"exact_case", "ignore_case"};

static const char* const WRONG_CHECKSUM = "The options and needles do not fit the checksum.";
static const char* const ENDS_EARLY = "It ends too early.";

/* Only ASCII counts, since a dump may be restored in another encoding. */
static uint64 checksum_without(const MatcherContents* contents, const char* left_out) {
  size_t size = 3;
  char* summed;
  char* next;
  uint64_t checksum;

  for (int i = 0; i < string_count(contents); i++) size += contents->strings[i].size + 1;
  next = summed = palloc(size);
  *next++ = (char)contents->match;
  *next++ = (char)contents->ignore_case;
  for (int i = 0; i < string_count(contents); i++) {
    rk_bytes needle = contents->strings[i];

    if (i == contents->count) *next++ = (char)ALLOWED_MARK;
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

static void write_array(StringInfo out, const rk_bytes* strings, int count) {
  appendStringInfoChar(out, '{');
  for (int i = 0; i < count; i++) {
    rk_bytes needle = strings[i];

    appendStringInfoString(out, i > 0 ? ",\"" : "\"");
    for (size_t at = 0; at < needle.size; at++) {
      if (needle.data[at] == '"' || needle.data[at] == '\\') appendStringInfoCharMacro(out, '\\');
      appendStringInfoCharMacro(out, needle.data[at]);
      CHECK_FOR_INTERRUPTS();
    }
    appendStringInfoChar(out, '"');
    CHECK_FOR_INTERRUPTS();
  }
  appendStringInfoChar(out, '}');
}

PG_FUNCTION_INFO_V1(pg_rk_matcher_out);
Datum pg_rk_matcher_out(PG_FUNCTION_ARGS) {
  MatcherContents contents = matcher_contents(PG_GETARG_DATUM(0));
  StringInfoData out;

  initStringInfo(&out);
  appendStringInfo(&out, "v%d %s %s %s ", matcher_version(&contents), match_mode_name(contents.match),
                   case_names[contents.ignore_case], checksum_digits(checksum_of(&contents)));
  write_array(&out, contents.strings, contents.count);
  if (contents.allowed_count > 0) {
    appendStringInfoString(&out, BEFORE_ALLOWED);
    write_array(&out, contents.strings + contents.count, contents.allowed_count);
  }
  PG_RETURN_CSTRING(out.data);
}

/* The readers below return what is wrong with their input, or NULL. */

static const char* const NONE_ALLOWED = "It has version 2, but no allowed strings.";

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

typedef struct TextReader {
  const char* at;
  char* unescaped; /* Has room for all that follows. */
  int capacity;    /* Of the strings of the contents. */
} TextReader;

/* Adds to the strings, and to one of their two counts. The reader is past the opening brace. */
static const char* read_array(TextReader* reader, MatcherContents* contents, int* count) {
  const char* at = reader->at;

  for (; !skip(&at, "}"); ++*count) {
    const char* start = reader->unescaped;
    const int index = string_count(contents);

    if (!skip(&at, *count > 0 ? ",\"" : "\"")) {
      return *at == '\0' ? ENDS_EARLY : psprintf("Needle %d is not in double quotes.", index + 1);
    }
    for (; *at != '"'; *reader->unescaped++ = *at++) {
      /* Before any other character, it was a yen sign. */
      if (*at == '\\' && (at[1] == '\\' || at[1] == '"')) at++;
      if (*at == '\0') return ENDS_EARLY;
      CHECK_FOR_INTERRUPTS();
    }
    at++;
    check_list_length(index + 1, "needles");
    if (index == reader->capacity)
      contents->strings = repalloc(contents->strings, (reader->capacity *= 2) * sizeof(rk_bytes));
    contents->strings[index] = (rk_bytes){start, reader->unescaped - start};
    CHECK_FOR_INTERRUPTS();
  }
  reader->at = at;
  return NULL;
}

static const char* read_strings(const char* at, long version, MatcherContents* contents) {
  TextReader reader = {at, palloc(strlen(at) + 1), FIRST_CAPACITY};
  const char* problem;

  contents->strings = palloc(reader.capacity * sizeof(rk_bytes));
  problem = read_array(&reader, contents, &contents->count);
  if (problem == NULL && version == MATCHER_WITH_ALLOWED && skip(&reader.at, BEFORE_ALLOWED "{"))
    problem = read_array(&reader, contents, &contents->allowed_count);
  if (problem != NULL) return problem;
  if (matcher_version(contents) != version) return NONE_ALLOWED;
  return *reader.at != '\0' ? "There is text after the closing brace." : NULL;
}

static const char* read_text(const char* at, MatcherContents* contents) {
  rk_bytes checksum;
  const char* problem;
  char* after_version;
  long version;
  uint64 number;

  if (!skip(&at, "v") || *at < '1' || *at > '9') return "It does not start with a version, such as v1.";
  version = strtol(at, &after_version, 10);
  if (unknown_version(version) != NULL) return unknown_version(version);
  at = after_version;
  if (!skip(&at, " ") || !find_match_mode(take_word(&at), &contents->match)) {
    return "The version is not followed by substring, word, prefix, suffix, domain or like.";
  }
  contents->ignore_case = skip(&at, case_names[true]);
  if (!(contents->ignore_case || skip(&at, case_names[false])) || !skip(&at, " ")) {
    return "The kind of match is not followed by exact_case or ignore_case.";
  }
  checksum = take_word(&at);
  if (!skip(&at, "{")) return "The checksum is not followed by needles in braces.";
  problem = read_strings(at, version, contents);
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
  MatcherContents contents = {0};
  const char* problem = read_text(PG_GETARG_CSTRING(0), &contents);

  if (problem == NULL) PG_RETURN_POINTER(make_matcher(&contents));
  errsave(fcinfo->context, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
          errmsg("invalid input syntax for type rk_matcher"), errdetail_internal("%s", problem),
          errhint("Make a matcher from an array with rk_compile."));
  return (Datum)0;
}

static void send_list(StringInfo out, const rk_bytes* strings, int count) {
  pq_sendint32(out, count);
  for (int i = 0; i < count; i++) {
    rk_bytes needle = strings[i];
    const char* converted = pg_server_to_client(needle.data, (int)needle.size);

    if (converted != needle.data) needle = rk_cstring_bytes(converted);
    pq_sendint32(out, needle.size);
    pq_sendbytes(out, needle.data, (int)needle.size);
    CHECK_FOR_INTERRUPTS();
  }
}

PG_FUNCTION_INFO_V1(pg_rk_matcher_send);
Datum pg_rk_matcher_send(PG_FUNCTION_ARGS) {
  MatcherContents contents = matcher_contents(PG_GETARG_DATUM(0));
  StringInfoData out;

  pq_begintypsend(&out);
  pq_sendbyte(&out, matcher_version(&contents));
  pq_sendbyte(&out, contents.match);
  pq_sendbyte(&out, contents.ignore_case);
  pq_sendint64(&out, checksum_of(&contents));
  send_list(&out, contents.strings, contents.count);
  if (contents.allowed_count > 0) send_list(&out, contents.strings + contents.count, contents.allowed_count);
  PG_RETURN_BYTEA_P(pq_endtypsend(&out));
}

static size_t bytes_left(StringInfo in) { return in->len - in->cursor; }

/* Adds to the strings, and sets one of their two counts. */
static const char* read_list(StringInfo in, MatcherContents* contents, int* count) {
  const int first = string_count(contents);
  uint32 given;

  if (bytes_left(in) < sizeof given) return ENDS_EARLY;
  given = pq_getmsgint(in, sizeof given);
  if (given > bytes_left(in) / sizeof(uint32)) return ENDS_EARLY;
  *count = (int)given;
  check_list_length(string_count(contents), "needles");
  contents->strings = repalloc(contents->strings, string_count(contents) * sizeof(rk_bytes));
  for (int i = first; i < string_count(contents); i++) {
    uint32 size;
    int converted_size;

    if (bytes_left(in) < sizeof size) return ENDS_EARLY;
    size = pq_getmsgint(in, sizeof size);
    if (size > bytes_left(in)) return ENDS_EARLY;
    contents->strings[i].data = pq_getmsgtext(in, (int)size, &converted_size);
    contents->strings[i].size = converted_size;
    CHECK_FOR_INTERRUPTS();
  }
  return NULL;
}

static const char* read_binary(StringInfo in, MatcherContents* contents) {
  int version;
  int match;
  int ignore_case;
  uint64 checksum;
  const char* problem;

  if (bytes_left(in) < BINARY_HEADER_BYTES) return ENDS_EARLY;
  version = pq_getmsgbyte(in);
  if (unknown_version(version) != NULL) return unknown_version(version);
  match = pq_getmsgbyte(in);
  ignore_case = pq_getmsgbyte(in);
  if (match_mode_name(match) == NULL || ignore_case > 1) return "It has an unknown option.";
  checksum = pq_getmsgint64(in);
  *contents = (MatcherContents){.ignore_case = ignore_case, .match = match, .strings = palloc(0)};
  problem = read_list(in, contents, &contents->count);
  if (problem == NULL && version == MATCHER_WITH_ALLOWED)
    problem = read_list(in, contents, &contents->allowed_count);
  if (problem != NULL) return problem;
  if (matcher_version(contents) != version) return NONE_ALLOWED;
  if (bytes_left(in) > 0) return "There are bytes after the last needle.";
  return fits_checksum(contents, checksum, true) ? NULL : WRONG_CHECKSUM;
}

PG_FUNCTION_INFO_V1(pg_rk_matcher_recv);
Datum pg_rk_matcher_recv(PG_FUNCTION_ARGS) {
  MatcherContents contents = {0};
  const char* problem = read_binary((StringInfo)PG_GETARG_POINTER(0), &contents);

  if (problem != NULL) {
    ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
            errmsg("invalid binary input for type rk_matcher"), errdetail_internal("%s", problem));
  }
  PG_RETURN_POINTER(make_matcher(&contents));
}
