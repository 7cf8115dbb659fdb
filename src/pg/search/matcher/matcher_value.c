#include "pg/search/matcher/matcher_value.h"

#include "common/cryptohash.h"
#include "miscadmin.h"

StaticAssertDecl(sizeof(MatcherHeader) == 8 + PG_SHA256_DIGEST_LENGTH, "the header is a stored format");

static const char* const mode_names[][2] = {
    [RK_MATCH_SUBSTRING] = {"substring", "substring,loose"}, [RK_MATCH_WORD] = {"word", "word,loose"},
    [RK_MATCH_PREFIX] = {"prefix", "prefix,loose"},          [RK_MATCH_SUFFIX] = {"suffix", "suffix,loose"},
    [RK_MATCH_DOMAIN] = {"domain", "domain,loose"},          [RK_MATCH_LIKE] = {"like", NULL}};

const char* match_mode_name(int mode) {
  const unsigned kind = mode & ~RK_MATCH_LOOSE;

  return kind < lengthof(mode_names) ? mode_names[kind][(mode & RK_MATCH_LOOSE) != 0] : NULL;
}

static bool spells(rk_bytes word, const char* name) {
  while (word.size > 0 && word.data[0] == ' ') word = (rk_bytes){word.data + 1, word.size - 1};
  while (word.size > 0 && word.data[word.size - 1] == ' ') word.size--;
  return bytes_equal(word, rk_cstring_bytes(name));
}

bool find_match_mode(rk_bytes name, rk_match_mode* mode) {
  const char* comma = memchr(name.data, ',', name.size);
  rk_bytes kind = name;
  int loose = 0;

  if (comma != NULL) {
    const rk_bytes first = {name.data, comma - name.data};
    const rk_bytes second = {comma + 1, name.size - first.size - 1};

    if (!spells(first, "loose") && !spells(second, "loose")) return false;
    kind = spells(first, "loose") ? second : first;
    loose = RK_MATCH_LOOSE;
  } else if (spells(name, "loose")) {
    *mode = RK_MATCH_LOOSE;
    return true;
  }
  for (int known = 0; known < lengthof(mode_names); known++) {
    if (!spells(kind, mode_names[known][0])) continue;
    *mode = (rk_match_mode)(known | loose);
    return match_mode_name(*mode) != NULL;
  }
  return false;
}

const char* unknown_version(long version) {
  if (version == PLAIN_MATCHER || version == MATCHER_WITH_ALLOWED) return NULL;
  return psprintf("It has version %ld, and this release reads versions %d and %d.", version, PLAIN_MATCHER,
                  MATCHER_WITH_ALLOWED);
}

/* After an error, the server frees the hash's state. */
static void compute_digest(const MatcherHeader* header, rk_bytes needles, uint8* digest) {
  pg_cryptohash_ctx* hash = pg_cryptohash_create(PG_SHA256);
  bool works = pg_cryptohash_init(hash) == 0 &&
               pg_cryptohash_update(hash, (const uint8*)header, offsetof(MatcherHeader, digest)) == 0;

  for (size_t done = 0; works && done < needles.size; done += RK_STEP_BYTES) {
    works = pg_cryptohash_update(hash, (const uint8*)needles.data + done,
                                 Min(RK_STEP_BYTES, needles.size - done)) == 0;
    CHECK_FOR_INTERRUPTS();
  }
  works = works && pg_cryptohash_final(hash, digest, PG_SHA256_DIGEST_LENGTH) == 0;
  pg_cryptohash_free(hash);
  if (!works) elog(ERROR, "could not compute the SHA-256 digest of a matcher");
}

static size_t checked_packed_bytes(const MatcherContents* contents) {
  size_t needle_bytes = 0;
  size_t packed_bytes = 0;

  for (int i = 0; i < string_count(contents); i++) {
    needle_bytes += contents->strings[i].size;
    packed_bytes += INTALIGN(VARHDRSZ + contents->strings[i].size);
    CHECK_FOR_INTERRUPTS();
  }
  if (needle_bytes > MAX_MATCHER_BYTES) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("needles of %zu bytes in all exceed the limit of %d bytes for a matcher", needle_bytes,
                   MAX_MATCHER_BYTES));
  }
  return packed_bytes;
}

struct varlena* make_matcher(const MatcherContents* contents) {
  size_t packed_bytes = checked_packed_bytes(contents);
  struct varlena* value = palloc(VARHDRSZ + sizeof(MatcherHeader) + packed_bytes);
  MatcherHeader* header = (MatcherHeader*)VARDATA(value);
  char* next = (char*)(header + 1);

  SET_VARSIZE(value, VARHDRSZ + sizeof(MatcherHeader) + packed_bytes);
  *header =
      (MatcherHeader){matcher_version(contents), contents->ignore_case, contents->match, 0, contents->count};
  for (int i = 0; i < string_count(contents); i++) {
    rk_bytes needle = contents->strings[i];
    size_t padded = INTALIGN(VARHDRSZ + needle.size);

    memset(next + padded - sizeof(int32), 0, sizeof(int32));
    SET_VARSIZE(next, VARHDRSZ + needle.size);
    rk_copy_in_steps(VARDATA(next), needle);
    next += padded;
  }
  compute_digest(header, (rk_bytes){(const char*)(header + 1), packed_bytes}, header->digest);
  return value;
}

static __attribute__((noreturn)) void refuse_damaged(const char* detail) {
  ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("stored rk_matcher is damaged"),
          errdetail_internal("%s", detail), errhint("Make it again with rk_compile."));
}

static MatcherHeader header_of(rk_bytes start) {
  MatcherHeader header;

  if (start.size < sizeof header) refuse_damaged("It is shorter than its header.");
  memcpy(&header, start.data, sizeof header);
  if (unlikely(unknown_version(header.version) != NULL)) refuse_damaged(unknown_version(header.version));
  return header;
}

MatcherHeader matcher_header(Datum matcher) {
  struct varlena* value = (struct varlena*)DatumGetPointer(matcher);
  MatcherHeader header;

  if (!VARATT_IS_EXTERNAL(value) && !VARATT_IS_COMPRESSED(value)) return header_of(rk_bytes_of(value));
  value = PG_DETOAST_DATUM_SLICE(matcher, 0, sizeof header);
  header = header_of(rk_bytes_of(value));
  pfree(value);
  return header;
}

/* -1 if they are no strings. A right digest does not prove that they are: anyone can compute one. */
static int count_strings(rk_bytes packed) {
  int count = 0;

  for (; packed.size >= VARHDRSZ && VARATT_IS_4B_U(packed.data); count++) {
    size_t size = VARSIZE(packed.data);

    if (size < VARHDRSZ || INTALIGN(size) > packed.size) return -1;
    packed = (rk_bytes){packed.data + INTALIGN(size), packed.size - INTALIGN(size)};
    CHECK_FOR_INTERRUPTS();
  }
  return packed.size == 0 ? count : -1;
}

PackedStrings open_matcher(Datum matcher, MatcherHeader* header) {
  rk_bytes all = rk_bytes_of(PG_DETOAST_DATUM(matcher));
  uint8 digest[PG_SHA256_DIGEST_LENGTH];
  rk_bytes needles;
  int count;

  *header = header_of(all);
  needles = (rk_bytes){all.data + sizeof *header, all.size - sizeof *header};
  compute_digest(header, needles, digest);
  if (memcmp(digest, header->digest, sizeof digest) != 0)
    refuse_damaged("Its contents do not fit its digest.");
  count = count_strings(needles);
  if (header->ignore_case > 1 || match_mode_name(header->match) == NULL || count > RK_MAX_NEEDLES ||
      header->count < 0 ||
      (header->version == PLAIN_MATCHER ? count != header->count : count <= header->count)) {
    refuse_damaged("Its contents do not fit its header.");
  }
  return (PackedStrings){.count = count, .data = needles};
}

MatcherContents matcher_contents(Datum matcher) {
  MatcherHeader header;
  PackedStrings strings = open_matcher(matcher, &header);

  return (MatcherContents){header.ignore_case, header.match, header.count, strings.count - header.count,
                           unpack_strings(&strings)};
}

static bool are_equal(FunctionCallInfo fcinfo) {
  const MatcherHeader a = matcher_header(PG_GETARG_DATUM(0));
  const MatcherHeader b = matcher_header(PG_GETARG_DATUM(1));

  return memcmp(a.digest, b.digest, sizeof a.digest) == 0;
}

PG_FUNCTION_INFO_V1(pg_rk_matcher_eq);
Datum pg_rk_matcher_eq(PG_FUNCTION_ARGS) { PG_RETURN_BOOL(are_equal(fcinfo)); }

PG_FUNCTION_INFO_V1(pg_rk_matcher_ne);
Datum pg_rk_matcher_ne(PG_FUNCTION_ARGS) { PG_RETURN_BOOL(!are_equal(fcinfo)); }

/* Hash indexes store it, so it must not change. */
PG_FUNCTION_INFO_V1(pg_rk_matcher_hash);
Datum pg_rk_matcher_hash(PG_FUNCTION_ARGS) {
  const MatcherHeader header = matcher_header(PG_GETARG_DATUM(0));
  uint32 hash;

  memcpy(&hash, header.digest, sizeof hash);
  PG_RETURN_UINT32(hash);
}
