#include "pg/search/cache/lower_case.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "rk_fingerprint/search.h"
#include "utils/formatting.h"
#include "utils/memutils.h"

/*
 * The server's routine cannot be cancelled, and refuses long texts, so those are lowered in pieces. How ICU
 * lowers a letter can depend on its neighbours (a final sigma, an I with accents), so each piece is lowered
 * together with some context on both sides.
 */
#define PIECE_BYTES (256 * 1024)
#define CONTEXT_BYTES 4096

CaseRules case_rules(Oid collation) {
  char ascii[128] = {0};
  char* lowered;
  bool is_plain;

  if (!OidIsValid(collation)) {
    ereport(ERROR, errcode(ERRCODE_INDETERMINATE_COLLATION),
            errmsg("could not determine which collation to use for ILIKE"),
            errhint("Use the COLLATE clause to set the collation explicitly."));
  }
  for (int code = 1; code < 128; code++) ascii[code - 1] = (char)code;
  lowered = str_tolower(ascii, 127, collation);
  for (int at = 0; at < 127; at++) ascii[at] = (char)pg_ascii_tolower(ascii[at]);
  is_plain = strcmp(lowered, ascii) == 0;
  pfree(lowered);
  return (CaseRules){collation, is_plain};
}

static rk_bytes lower_range(const char* begin, const char* end, Oid collation) {
  const char* lowered = str_tolower(begin, end - begin, collation);

  return rk_cstring_bytes(lowered);
}

static size_t lowered_size(const char* begin, const char* end, Oid collation) {
  rk_bytes lowered = lower_range(begin, end, collation);

  pfree((void*)lowered.data);
  return lowered.size;
}

/* The last start of a character within `bytes` of `from`. */
static const char* skip_characters(const char* from, const char* end, int bytes) {
  return end - from <= bytes ? end : from + pg_mbcliplen(from, (int)(end - from), bytes);
}

/* A piece ends, and the next begins, where the context after the cut starts when counted from its end. */
static rk_bytes lower_in_pieces(rk_bytes text, Oid collation) {
  const char* end = text.data + text.size;
  size_t capacity = text.size;
  char* result = palloc(capacity);
  size_t size = 0;
  size_t already_taken = 0;

  for (const char* begin = text.data; begin < end;) {
    const char* before_cut = skip_characters(begin, end, PIECE_BYTES);
    const char* cut = skip_characters(before_cut, end, CONTEXT_BYTES);
    const char* after_cut = skip_characters(cut, end, CONTEXT_BYTES);
    bool is_last = after_cut == end;
    rk_bytes lowered = lower_range(begin, after_cut, collation);
    size_t left_for_next = is_last ? 0 : lowered_size(cut, after_cut, collation);
    size_t taken = lowered.size - left_for_next - already_taken;

    if (size + taken > capacity) {
      capacity = size + taken + capacity / 4;
      result = repalloc_huge(result, capacity);
    }
    memcpy(result + size, lowered.data + already_taken, taken);
    size += taken;
    pfree((void*)lowered.data);
    if (is_last) break;
    already_taken = lowered_size(before_cut, after_cut, collation) - left_for_next;
    begin = before_cut;
    CHECK_FOR_INTERRUPTS();
  }
  return (rk_bytes){result, size};
}

rk_bytes lower_case(const CaseRules* rules, rk_bytes text, char* scratch, size_t scratch_size) {
  if (rules->ascii_is_plain) {
    char* lowered = text.size < scratch_size ? scratch : palloc(text.size);
    bool is_ascii;

    rk_check(rk_lower_ascii(text, lowered, &rk_server, &is_ascii));
    if (is_ascii) return (rk_bytes){lowered, text.size};
    if (text.size >= scratch_size) pfree(lowered);
  }
  if (text.size > PIECE_BYTES) return lower_in_pieces(text, rules->collation);
  return lower_range(text.data, text.data + text.size, rules->collation);
}
