/*
 * An rk_matcher as the server stores it: a MatcherHeader, and then each needle as an element of a text[] is
 * stored. This is on users' disks, so a change needs a new version, and this one must still be read.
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

#define MATCHER_VERSION 1

/* So that COPY can write any matcher, although both it and the text form double each backslash. */
#define MAX_MATCHER_BYTES 250000000

typedef struct MatcherHeader {
  uint8 version;
  uint8 ignore_case;
  uint8 match;
  uint8 zero;
  int32 count;
  uint8 digest[PG_SHA256_DIGEST_LENGTH]; /* Of the fields above and the needles. */
} MatcherHeader;

/* The data of an empty needle may be NULL. */
typedef struct MatcherContents {
  bool ignore_case;
  rk_match_mode match;
  int count;
  const rk_bytes* needles;
} MatcherContents;

/* Such as "word,loose". NULL for a value that is no kind of match. */
extern const char* match_mode_name(int mode);

/* Takes a kind, `loose`, or both with a comma between them. False for anything else. */
extern bool find_match_mode(rk_bytes name, rk_match_mode* mode);

extern struct varlena* make_matcher(const MatcherContents* contents);

/* Reads no more of a value than that, wherever it is stored. */
extern MatcherHeader matcher_header(Datum matcher);

/* Reads all of a value, and raises an error if it is damaged. The result may point into the value. */
extern PackedStrings open_matcher(Datum matcher, MatcherHeader* header);

#endif
