// The C interface as programs were compiled against it, on 64-bit systems. Lines are only ever added.
#include <cstddef>
#include <type_traits>

#include "rk_fingerprint.h"

#define STRUCT(type, size) static_assert(sizeof(type) == (size))
// The library owns these, and may add members at the end.
#define GROWING_STRUCT(type, size) static_assert(sizeof(type) >= (size))
#define MEMBER(type, member, offset, ...) \
  static_assert(offsetof(type, member) == (offset) && std::is_same_v<decltype(type::member), __VA_ARGS__>)
#define FUNCTION(name, ...) \
  static_assert(std::is_convertible_v<decltype(&(name)), std::add_pointer_t<__VA_ARGS__>>)

// Release 0.2.0

STRUCT(rk_bytes, 16);
MEMBER(rk_bytes, data, 0, const char*);
MEMBER(rk_bytes, size, 8, size_t);

STRUCT(rk_host, 24);
MEMBER(rk_host, should_stop, 0, bool (*)(void* context));
MEMBER(rk_host, allocate, 8, void* (*)(void* context, size_t size));
MEMBER(rk_host, context, 16, void*);

GROWING_STRUCT(rk_log_entry, 136);
MEMBER(rk_log_entry, line, 0, uint64_t);
MEMBER(rk_log_entry, clock, 8, rk_log_clock);
MEMBER(rk_log_entry, utc_offset, 12, int32_t);
MEMBER(rk_log_entry, time, 16, int64_t);
MEMBER(rk_log_entry, pid, 24, int32_t);
MEMBER(rk_log_entry, database, 32, rk_bytes);
MEMBER(rk_log_entry, user, 48, rk_bytes);
MEMBER(rk_log_entry, application, 64, rk_bytes);
MEMBER(rk_log_entry, query_id, 80, int64_t);
MEMBER(rk_log_entry, phase, 88, rk_log_phase);
MEMBER(rk_log_entry, has_duration, 92, bool);
MEMBER(rk_log_entry, duration_ms, 96, double);
MEMBER(rk_log_entry, sqlstate, 104, char[6]);
MEMBER(rk_log_entry, query, 112, rk_bytes);
MEMBER(rk_log_entry, failed, 128, bool);
MEMBER(rk_log_entry, syntax_error, 129, bool);
MEMBER(rk_log_entry, truncated, 130, bool);
MEMBER(rk_log_entry, is_call, 131, bool);

GROWING_STRUCT(rk_log_summary, 64);
MEMBER(rk_log_summary, lines, 0, uint64_t);
MEMBER(rk_log_summary, messages, 8, uint64_t);
MEMBER(rk_log_summary, unknown_lines, 16, uint64_t);
MEMBER(rk_log_summary, first_unknown_line, 24, uint64_t);
MEMBER(rk_log_summary, first_unknown_text, 32, rk_bytes);
MEMBER(rk_log_summary, truncated_entries, 48, uint64_t);
MEMBER(rk_log_summary, cut_short, 56, bool);
MEMBER(rk_log_summary, missing_line_end, 57, bool);

STRUCT(rk_log_options, 40);
MEMBER(rk_log_options, unit, 0, rk_log_unit);
MEMBER(rk_log_options, prefix, 8, rk_bytes);
MEMBER(rk_log_options, max_entry_bytes, 24, size_t);
MEMBER(rk_log_options, written_by, 32, int64_t);

STRUCT(rk_log_statement, 40);
MEMBER(rk_log_statement, line, 0, size_t);
MEMBER(rk_log_statement, phase, 8, rk_log_phase);
MEMBER(rk_log_statement, has_duration, 12, bool);
MEMBER(rk_log_statement, duration_ms, 16, double);
MEMBER(rk_log_statement, query, 24, rk_bytes);

STRUCT(rk_matcher_options, 16);
MEMBER(rk_matcher_options, ignore_case, 0, bool);
MEMBER(rk_matcher_options, match, 4, rk_match_mode);
MEMBER(rk_matcher_options, charset, 8, const char*);

STRUCT(rk_span, 20);
MEMBER(rk_span, start, 0, uint32_t);
MEMBER(rk_span, length, 4, uint32_t);
MEMBER(rk_span, offset, 8, uint32_t);
MEMBER(rk_span, size, 12, uint32_t);
MEMBER(rk_span, needle, 16, uint32_t);

STRUCT(rk_match, 8);
MEMBER(rk_match, characters_before, 0, uint32_t);
MEMBER(rk_match, needle, 4, uint32_t);

STRUCT(rk_find_cursor, 16);
MEMBER(rk_find_cursor, byte, 0, size_t);
MEMBER(rk_find_cursor, characters, 8, size_t);

STRUCT(rk_reading, 16);
MEMBER(rk_reading, encoding, 0, rk_encoding);
MEMBER(rk_reading, loose, 4, bool);
MEMBER(rk_reading, charset, 8, const char*);

STRUCT(rk_passage, 20);
MEMBER(rk_passage, a_start, 0, uint32_t);
MEMBER(rk_passage, b_start, 4, uint32_t);
MEMBER(rk_passage, length, 8, uint32_t);
MEMBER(rk_passage, offset, 12, uint32_t);
MEMBER(rk_passage, size, 16, uint32_t);

STRUCT(rk_repeat, 16);
MEMBER(rk_repeat, first_start, 0, uint32_t);
MEMBER(rk_repeat, occurrences, 4, uint32_t);
MEMBER(rk_repeat, offset, 8, uint32_t);
MEMBER(rk_repeat, size, 12, uint32_t);

STRUCT(rk_chunk, 16);
MEMBER(rk_chunk, offset, 0, uint32_t);
MEMBER(rk_chunk, size, 4, uint32_t);
MEMBER(rk_chunk, hash, 8, uint64_t);

STRUCT(rk_tag, 64);
MEMBER(rk_tag, key, 0, rk_bytes);
MEMBER(rk_tag, value, 16, rk_bytes);
MEMBER(rk_tag, written_key, 32, rk_bytes);
MEMBER(rk_tag, written_value, 48, rk_bytes);

static_assert(RK_OK == 0);
static_assert(RK_OUT_OF_MEMORY == 1);
static_assert(RK_INTERRUPTED == 2);
static_assert(RK_INVALID_ARGUMENT == 3);
static_assert(RK_LIMIT_EXCEEDED == 4);
static_assert(RK_INTERNAL_ERROR == 5);
static_assert(RK_ENCODING_SINGLE_BYTE == 0);
static_assert(RK_ENCODING_UTF8 == 1);
static_assert(RK_ENCODING_EUC == 2);
static_assert(RK_ENCODING_EUC_CN == 3);
static_assert(RK_ENCODING_EUC_TW == 4);
static_assert(RK_ENCODING_MULE == 5);
static_assert(RK_LOG_STATEMENT == 0);
static_assert(RK_LOG_PARSE == 1);
static_assert(RK_LOG_BIND == 2);
static_assert(RK_LOG_EXECUTE == 3);
static_assert(RK_LOG_FETCH == 4);
static_assert(RK_LOG_ERROR == 5);
static_assert(RK_LOG_PLAN == 6);
static_assert(RK_LOG_AUDIT == 7);
static_assert(RK_LOG_ENTRIES == 0);
static_assert(RK_LOG_CALLS == 1);
static_assert(RK_LOG_NO_TIME == 0);
static_assert(RK_LOG_UTC == 1);
static_assert(RK_LOG_WALL_CLOCK == 2);
static_assert(RK_MATCH_SUBSTRING == 0);
static_assert(RK_MATCH_WORD == 1);
static_assert(RK_MATCH_PREFIX == 2);
static_assert(RK_MATCH_SUFFIX == 3);
static_assert(RK_FALSE == 0);
static_assert(RK_TRUE == 1);
static_assert(RK_UNKNOWN == 2);
static_assert(RK_FOLD_DIGITS == 1);
static_assert(RK_FOLD_SCHEMAS == 2);
static_assert(RK_FOLD_ALIASES == 4);
static_assert(RK_FOLD_CASTS == 8);
static_assert(RK_FOLD_ORDER == 16);
static_assert(RK_FOLD_REPEATS == 32);
static_assert(RK_FOLD_MEMBERSHIP == 64);
static_assert(RK_FOLD_ARRAYS == 128);
static_assert(RK_FOLD_PARENTHESES == 256);
static_assert(RK_FOLD_PAGING == 512);
static_assert(RK_FOLD_BATCHES == 1024);
static_assert(RK_FOLD_WRAPPERS == 2048);
static_assert(RK_FOLD_TEMPLATES == 4096);
static_assert(RK_FOLD_GENERATED == 8192);
static_assert(RK_FOLD_COLUMNS == 16384);

FUNCTION(rk_last_error, const char*());
FUNCTION(rk_hash, rk_status(rk_bytes, const rk_host*, uint64_t*));
FUNCTION(rk_log_phase_name, const char*(rk_log_phase));
FUNCTION(rk_log_stream_open, rk_status(const rk_log_options*, rk_log_stream**));
FUNCTION(rk_log_stream_feed, rk_status(rk_log_stream*, rk_bytes));
FUNCTION(rk_log_stream_finish, rk_status(rk_log_stream*));
FUNCTION(rk_log_stream_next, rk_status(rk_log_stream*, const rk_host*, const rk_log_entry**));
FUNCTION(rk_log_stream_summary, const rk_log_summary*(rk_log_stream*));
FUNCTION(rk_log_stream_close, void(rk_log_stream*));
FUNCTION(rk_log_open, rk_status(rk_bytes, rk_log_reader**));
FUNCTION(rk_log_next, rk_status(rk_log_reader*, const rk_host*, rk_log_statement*, bool*));
FUNCTION(rk_log_close, void(rk_log_reader*));
FUNCTION(rk_matcher_compile,
         rk_status(const rk_bytes*, size_t, rk_matcher_options, const rk_host*, rk_matcher**));
FUNCTION(rk_matcher_free, void(rk_matcher*));
FUNCTION(rk_matcher_memory, size_t(const rk_matcher*));
FUNCTION(rk_match_any, rk_status(const rk_matcher*, rk_bytes, const rk_host*, bool*));
FUNCTION(rk_match_needles, rk_status(const rk_matcher*, rk_bytes, const rk_host*, uint32_t**, size_t*));
FUNCTION(rk_match_spans,
         rk_status(const rk_matcher*, rk_bytes, bool, rk_find_cursor*, const rk_host*, rk_span**, size_t*));
FUNCTION(rk_match_replace,
         rk_status(const rk_matcher*, rk_bytes, const rk_bytes*, size_t, const rk_host*, rk_bytes*));
FUNCTION(rk_needles_compile,
         rk_status(const rk_bytes*, const rk_bytes*, size_t, rk_encoding, const rk_host*, rk_needles**));
FUNCTION(rk_needles_free, void(rk_needles*));
FUNCTION(rk_needles_memory, size_t(const rk_needles*));
FUNCTION(rk_contains_any, rk_status(const rk_needles*, rk_bytes, const rk_host*, rk_truth*));
FUNCTION(rk_contains_all, rk_status(const rk_needles*, rk_bytes, const rk_host*, rk_truth*));
FUNCTION(rk_matching, rk_status(const rk_needles*, rk_bytes, const rk_host*, uint32_t**, size_t*));
FUNCTION(rk_find_all,
         rk_status(const rk_needles*, rk_bytes, rk_find_cursor*, const rk_host*, rk_match**, size_t*));
FUNCTION(rk_replace_all,
         rk_status(const rk_needles*, rk_bytes, const rk_bytes*, size_t, const rk_host*, rk_bytes*));
FUNCTION(rk_lower_ascii, rk_status(rk_bytes, char*, const rk_host*, bool*));
FUNCTION(rk_winnow, rk_status(rk_bytes, int32_t, int32_t, rk_reading, const rk_host*, int64_t**, size_t*));
FUNCTION(rk_similarity, rk_status(rk_bytes, rk_bytes, rk_reading, const rk_host*, double*));
FUNCTION(rk_set_similarity,
         rk_status(const int64_t*, size_t, const int64_t*, size_t, const rk_host*, double*));
FUNCTION(rk_containment, rk_status(rk_bytes, rk_bytes, rk_reading, const rk_host*, double*));
FUNCTION(rk_set_containment,
         rk_status(const int64_t*, size_t, const int64_t*, size_t, const rk_host*, double*));
FUNCTION(rk_shared_passages,
         rk_status(rk_bytes, rk_bytes, int32_t, rk_reading, const rk_host*, rk_passage**, size_t*));
FUNCTION(rk_repeats, rk_status(rk_bytes, int32_t, rk_encoding, const rk_host*, rk_repeat**, size_t*));
FUNCTION(rk_longest_repeat, rk_status(rk_bytes, rk_encoding, const rk_host*, rk_bytes*));
FUNCTION(rk_chunks, rk_status(rk_bytes, int32_t, const rk_host*, rk_chunk**, size_t*));
FUNCTION(rk_rules_version, int32_t());
FUNCTION(rk_fold_named, rk_status(rk_bytes, uint32_t*));
FUNCTION(rk_normalize, rk_status(rk_bytes, uint32_t, const rk_host*, rk_bytes*));
FUNCTION(rk_fingerprint, rk_status(rk_bytes, uint32_t, const rk_host*, uint64_t*));
FUNCTION(rk_split, rk_status(rk_bytes, const rk_host*, rk_bytes**, size_t*));
FUNCTION(rk_prefix_of, rk_status(rk_bytes, rk_bytes, const rk_host*, bool*));
FUNCTION(rk_command, rk_status(rk_bytes, const rk_host*, rk_bytes*));
FUNCTION(rk_tables, rk_status(rk_bytes, const rk_host*, rk_bytes**, size_t*));
FUNCTION(rk_tags, rk_status(rk_bytes, const rk_host*, rk_tag**, size_t*));

// Release 0.3.0

static_assert(RK_MATCH_DOMAIN == 4);
static_assert(RK_MATCH_LOOSE == 8);
static_assert(RK_FOLD_NAMES == 32768);
static_assert(RK_FOLD_CONDITIONS == 65536);
static_assert(RK_FOLD_ORM2 == 106492);

FUNCTION(rk_match_redact, rk_status(const rk_matcher*, rk_bytes, rk_bytes, const rk_host*, rk_bytes*));

// Release 0.4.0

static_assert(RK_FOLD_ORM == 106492);
static_assert(RK_MATCH_LIKE == 5);
static_assert(RK_LOG_CALLS_AND_NOTES == 2);
static_assert(RK_LOG_NO_NOTE == 0 && RK_LOG_LOCK_WAIT == 1 && RK_LOG_TEMP_FILES == 2 &&
              RK_LOG_LONE_FATAL == 3);
static_assert(RK_LOG_NO_OBSTACLE == 0 && RK_LOG_YAML == 1 && RK_LOG_JOURNAL_LEFT_OUT == 2 &&
              RK_LOG_NO_LINE_FIELD == 3 && RK_LOG_SEVERAL_LINE_FIELDS == 4);

static_assert(RK_LOG_WITH_PARAMETERS == 3 && RK_LOG_LONE_ERROR == 4);
static_assert(RK_LOG_MAY_NOT_PARSE == 0 && RK_LOG_PARSES == 1 && RK_LOG_HELD_UP == 2 &&
              RK_LOG_LIKELY_VALID == 3 && RK_LOG_VALID == 4);

STRUCT(rk_log_blocker, 24);
MEMBER(rk_log_blocker, query, 0, rk_bytes);
MEMBER(rk_log_blocker, knows_idle, 16, bool);
MEMBER(rk_log_blocker, is_idle, 17, bool);

MEMBER(rk_log_entry, ends_at_its_time, 132, bool);
MEMBER(rk_log_entry, is_cursor_fetch, 133, bool);
MEMBER(rk_log_entry, error, 136, rk_bytes);
MEMBER(rk_log_entry, note, 152, rk_log_note);
MEMBER(rk_log_entry, has_waited_ms, 156, bool);
MEMBER(rk_log_entry, waited_ms, 160, double);
MEMBER(rk_log_entry, blockers, 168, const rk_log_blocker*);
MEMBER(rk_log_entry, blocker_count, 176, size_t);
MEMBER(rk_log_entry, temp_files, 184, uint64_t);
MEMBER(rk_log_entry, temp_bytes, 192, uint64_t);
MEMBER(rk_log_entry, blocker_ms, 200, const double*);
MEMBER(rk_log_entry, repeated_ms, 208, double);
MEMBER(rk_log_entry, validity, 216, rk_log_validity);
MEMBER(rk_log_entry, parameters, 224, rk_bytes);
MEMBER(rk_log_summary, obstacle, 60, rk_log_obstacle);

FUNCTION(rk_matcher_compile_except, rk_status(const rk_bytes*, size_t, const rk_bytes*, size_t,
                                              rk_matcher_options, const rk_host*, rk_matcher**));
FUNCTION(rk_code_tokens, rk_status(rk_bytes, rk_encoding, const rk_host*, rk_bytes*));
