#include "pg/query_id/skeleton.h"

#include "common/hashfn.h"

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* Next to one of these, a constant is a token of its own under every fold. */
static bool is_border(char c) {
  return c == ' ' || c == '\n' || c == '\t' || c == ',' || c == '(' || c == ')' || c == '=' || c == '<' ||
         c == '>';
}

/* The end of the number or of the string's contents that start at *begin, or 0. Moves *begin past a quote. */
static int hole_end(rk_bytes text, int* begin) {
  size_t end = *begin;

  if (text.data[*begin] == '\'') {
    const char* quote = memchr(text.data + end + 1, '\'', text.size - end - 1);

    ++*begin;
    return quote != NULL ? (int)(quote - text.data) : 0;
  }
  if (!is_digit(text.data[end])) return 0;
  while (end < text.size && (is_digit(text.data[end]) || text.data[end] == '.')) end++;
  return end == text.size || is_border(text.data[end]) ? (int)end : 0;
}

/* The server lists constants in the order of its tree, and some of them twice. */
static void add_hole(RkSkeleton* skeleton, int begin, int end) {
  int place = 0;

  while (place < skeleton->hole_count && skeleton->holes[place].end < begin) place++;
  if (place < skeleton->hole_count && skeleton->holes[place].begin <= end) return;
  for (int i = skeleton->hole_count++; i > place; i--) skeleton->holes[i] = skeleton->holes[i - 1];
  skeleton->holes[place].begin = begin;
  skeleton->holes[place].end = end;
}

bool rk_find_skeleton(rk_bytes text, const char* source, const JumbleState* constants, RkSkeleton* skeleton) {
  if (text.size > RK_SKELETON_MAX_BYTES || constants->clocations_count > RK_SKELETON_MAX_HOLES) return false;
  skeleton->text = text;
  skeleton->hole_count = 0;
  for (int i = 0; i < constants->clocations_count; i++) {
    int begin = constants->clocations[i].location - (int)(text.data - source);
    int end;

    if (begin <= 0 || (size_t)begin >= text.size || !is_border(text.data[begin - 1])) continue;
    end = hole_end(text, &begin);
    if (end != 0) add_hole(skeleton, begin, end);
  }
  return true;
}

uint64_t rk_hash_skeleton(const RkSkeleton* skeleton, uint64_t seed) {
  const unsigned char* bytes = (const unsigned char*)skeleton->text.data;
  uint64_t hash = seed;
  int from = 0;

  for (int i = 0; i < skeleton->hole_count; from = skeleton->holes[i++].end) {
    hash = hash_bytes_extended(bytes + from, skeleton->holes[i].begin - from, hash);
  }
  return hash_bytes_extended(bytes + from, (int)skeleton->text.size - from, hash);
}

rk_bytes rk_text_with_other_numbers(const RkSkeleton* skeleton, char buffer[RK_SKELETON_MAX_BYTES]) {
  memcpy(buffer, skeleton->text.data, skeleton->text.size);
  for (int i = 0; i < skeleton->hole_count; i++) {
    char* number = buffer + skeleton->holes[i].begin;
    const char other = *number == '1' ? '2' : '1';

    if (number[-1] == '\'') continue;
    memset(number, ' ', skeleton->holes[i].end - skeleton->holes[i].begin);
    *number = other;
  }
  return (rk_bytes){buffer, skeleton->text.size};
}
