/* What the report needs of a log, beyond rk_log_entry. */
#ifndef RK_ABI_INTERNAL_LOG_H
#define RK_ABI_INTERNAL_LOG_H

#include "abi/internal/common.h"
#include "rk_fingerprint/log.h"

typedef struct rk_log_extras {
  bool finds_causes;   /* With RK_LOG_CALLS, notes come among the calls. */
  rk_bytes line_field; /* The field of an export's records that holds the server's line. Empty to find it. */
} rk_log_extras;

/* As rk_log_stream_open. */
RK_INTERNAL rk_status rk_log_stream_open_with(const rk_log_options* options, const rk_log_extras* extras,
                                              rk_log_stream** stream) RK_NOEXCEPT;

/* A note is no call. Its query is empty if the log does not tell it. */
typedef enum rk_log_note {
  RK_LOG_NO_NOTE = 0,
  RK_LOG_LOCK_WAIT = 2,
  RK_LOG_TEMP_FILES = 3,
  RK_LOG_LONE_FATAL = 4
} rk_log_note;

typedef struct rk_log_blocker {
  rk_bytes query;
  bool knows_idle;
  bool is_idle;
} rk_log_blocker;

typedef struct rk_log_details {
  rk_log_note note;
  bool ends_at_its_time; /* Else it starts then. */
  bool is_cursor_fetch;  /* Its time comes apart, with the cursor's query. */
  rk_bytes error;        /* The message, with its values. */
  bool has_waited_ms;    /* False for a deadlock that is known only from its error. */
  double waited_ms;
  const rk_log_blocker* blockers;
  size_t blocker_count;
  uint64_t temp_files;
  uint64_t temp_bytes;
} rk_log_details;

/* Of the entry that was given last, and valid as long as that. */
RK_INTERNAL const rk_log_details* rk_log_stream_details(const rk_log_stream* stream) RK_NOEXCEPT;

/* Why lines were not understood, where that is known. */
typedef enum rk_log_obstacle {
  RK_LOG_NO_OBSTACLE = 0,
  RK_LOG_YAML = 1,
  RK_LOG_JOURNAL_LEFT_OUT = 2,
  RK_LOG_NO_LINE_FIELD = 3,
  RK_LOG_SEVERAL_LINE_FIELDS = 4
} rk_log_obstacle;

RK_INTERNAL rk_log_obstacle rk_log_stream_obstacle(const rk_log_stream* stream) RK_NOEXCEPT;

/* An error's message with "..." for its values, from the host's allocator. Empty if the message is not known.
 */
RK_INTERNAL rk_status rk_without_values(rk_bytes error, const rk_host* host, rk_bytes* message) RK_NOEXCEPT;

#endif
