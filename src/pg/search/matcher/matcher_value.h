/*
 * An rk_matcher as the server stores it: a MatcherHeader, and then each needle as an element of a text[] is
 * stored. In version 2 the allowed strings follow, up to the end. This is on users' disks, so a change needs
 * a new version, and these must still be read.
 *
 * The digest names the value, so that a backend finds its compiled list by the header alone. It never comes
 * from outside: the input functions compute it. And a list enters the cache only after open_matcher has
 * checked it, so no value can put its needles under the name of another.
 */
#ifndef RK_PG_SEARCH_MATCHER_VALUE_H
#define RK_PG_SEARCH_MATCHER_VALUE_H

#include "pg/arrays.h"

#include "common/sha2.h"
#include "rk_fingerprint/matcher.h"

/* A matcher has the second just if it has allowed strings. */
#define PLAIN_MATCHER 1
#define MATCHER_WITH_ALLOWED 2

/* So that COPY can write any matcher, although both it and the text form double each backslash. */
#define MAX_MATCHER_BYTES 250000000

typedef struct MatcherHeader {
  uint8 version;
  uint8 ignore_case;
  uint8 match;
  uint8 zero;
  int32 count;                           /* Of the needles. */
  uint8 digest[PG_SHA256_DIGEST_LENGTH]; /* Of the fields above and the strings. */
} MatcherHeader;

/* The data of an empty string may be NULL. */
typedef struct MatcherContents {
  bool ignore_case;
  rk_match_mode match;
  int count;
  int allowed_count;
  rk_bytes* strings; /* The needles, and then the allowed strings. */
} MatcherContents;

static inline int string_count(const MatcherContents* contents) {
  return contents->count + contents->allowed_count;
}

static inline int matcher_version(const MatcherContents* contents) {
  return contents->allowed_count > 0 ? MATCHER_WITH_ALLOWED : PLAIN_MATCHER;
}

/* For an error's detail. NULL if this release reads the version. */
extern const char* unknown_version(long version);

/* Such as "word,loose". NULL for a value that is no kind of match. */
extern const char* match_mode_name(int mode);

/* Takes a kind, `loose`, or both with a comma between them. False for anything else. */
extern bool find_match_mode(rk_bytes name, rk_match_mode* mode);

extern struct varlena* make_matcher(const MatcherContents* contents);

/* Reads no more of a value than that, wherever it is stored. */
extern MatcherHeader matcher_header(Datum matcher);

/* Reads all of a value, and raises an error if it is damaged. The result, of all its strings, may point into
 * the value. */
extern PackedStrings open_matcher(Datum matcher, MatcherHeader* header);

/* The same, unpacked. */
extern MatcherContents matcher_contents(Datum matcher);

#endif
