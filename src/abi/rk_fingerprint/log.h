#ifndef RK_FINGERPRINT_LOG_H
#define RK_FINGERPRINT_LOG_H

#include "common.h"

typedef enum rk_log_phase {
  RK_LOG_STATEMENT = 0,
  RK_LOG_PARSE = 1,
  RK_LOG_BIND = 2,
  RK_LOG_EXECUTE = 3,
  /* Only a stream gives these. */
  RK_LOG_FETCH = 4, /* A further batch of an execute's rows. */
  RK_LOG_ERROR = 5, /* A failed or cancelled statement. */
  RK_LOG_PLAN = 6,  /* From auto_explain. */
  RK_LOG_AUDIT = 7  /* From pgaudit. */
} rk_log_phase;

/* "statement", "parse" and so on. NULL for a value that is no phase. */
RK_API const char* rk_log_phase_name(rk_log_phase phase) RK_NOEXCEPT;

/* Streams: any kind of log, of any size, in pieces. docs/reference/logs.md has the kinds,
 * docs/reference/limits.md the bounds. */

typedef enum rk_log_unit {
  /* One result for each entry: the rows of SQL's rk_log_entries. */
  RK_LOG_ENTRIES = 0,
  /*
   * One result for each call, however many entries logged it, in no particular order. Its line and time are
   * those of its first entry. Its duration is the sum over parse, bind, execute and fetch, or the
   * statement's, or failing those the plan's. Its phase is the first of statement, execute, plan, audit,
   * error, bind, fetch and parse that logged it. SQL's FETCH gives two results if its cursor's DECLARE was
   * logged: the call without its duration, and the cursor's query with the duration, as a fetch that is no
   * call. A call that failed has a duration if its start or a wait was logged.
   */
  RK_LOG_CALLS = 1,
  /* The calls, and among them notes on what held statements up. */
  RK_LOG_CALLS_AND_NOTES = 2,
  /* The same, and calls have their parameters. */
  RK_LOG_WITH_PARAMETERS = 3
} rk_log_unit;

typedef enum rk_log_clock {
  RK_LOG_NO_TIME = 0,
  RK_LOG_UTC = 1,       /* The log gives an offset, or a zone name such as CET or PST. */
  RK_LOG_WALL_CLOCK = 2 /* It gives no zone, or CST or IST. The time is counted as if it were UTC. */
} rk_log_clock;

/* A note is no call. Its query is empty if the log does not tell it. */
typedef enum rk_log_note {
  RK_LOG_NO_NOTE = 0,
  RK_LOG_LOCK_WAIT = 1,
  RK_LOG_TEMP_FILES = 2,
  RK_LOG_LONE_FATAL = 3, /* An error that ended a session outside a statement, such as a failed login. */
  RK_LOG_LONE_ERROR = 4  /* Any other error that names no statement. */
} rk_log_note;

/* A value without its single quotes reads as a name. This is what the log proves of a query's names. */
typedef enum rk_log_validity {
  RK_LOG_MAY_NOT_PARSE = 0,
  RK_LOG_PARSES = 1,
  RK_LOG_HELD_UP = 2,      /* It waited or was stopped, perhaps before its names were looked up. */
  RK_LOG_LIKELY_VALID = 3, /* It got past its wait, or failed as a statement does that runs. */
  RK_LOG_VALID = 4
} rk_log_validity;

/* The last statement of a session that held a lock, and did not itself wait for another. */
typedef struct rk_log_blocker {
  rk_bytes query;
  bool knows_idle;
  bool is_idle; /* In its transaction. */
} rk_log_blocker;

/*
 * A text that the log does not give has NULL data. Texts are the log's bytes, so they can be invalid UTF-8.
 * Later releases may add members at the end.
 */
typedef struct rk_log_entry {
  uint64_t line; /* Of the input, from 1: where the entry, or the JSON object that holds it, starts. */
  rk_log_clock clock;
  int32_t utc_offset; /* Seconds east of UTC at which the time was written. 0 unless RK_LOG_UTC. */
  int64_t time;       /* Microseconds since 1970. */
  int32_t pid;        /* 0 if not given. */
  rk_bytes database;
  rk_bytes user;
  rk_bytes application;
  int64_t query_id; /* 0 if not given. */
  rk_log_phase phase;
  bool has_duration;
  double duration_ms;
  char sqlstate[6]; /* Empty if not given. Only errors have one. */
  rk_bytes query;
  bool failed;       /* The phase is error or, for a call, one of its entries has that phase. */
  bool syntax_error; /* It failed with SQLSTATE 42601, or with the parser's message in any language. */
  bool truncated;    /* The query's end is missing: its entry is over max_entry_bytes. */
  /* With RK_LOG_CALLS, false for a parse or a fetch whose call is not at hand: time, but no further call. */
  bool is_call;
  bool ends_at_its_time; /* Else it starts then. */
  bool is_cursor_fetch;  /* The call of SQL's FETCH, whose duration comes with the cursor's query. */
  rk_bytes error;        /* The message of a failure, with its values. */

  rk_log_note note;
  /*
   * Of all the lock waits of one call. The note's time is when the last ended, or was last seen. A deadlock
   * that is known only from its error has no length.
   */
  bool has_waited_ms;
  double waited_ms;
  const rk_log_blocker* blockers;
  size_t blocker_count;
  /* Of a note on temporary files. */
  uint64_t temp_files;
  uint64_t temp_bytes;

  const double* blocker_ms; /* For each blocker, its part of waited_ms. Parts can overlap. */
  /* Time that other results give too, as a function and a statement in it do. Take it off a sum of all. */
  double repeated_ms;
  rk_log_validity validity; /* Only where notes are given. */
  rk_bytes parameters;      /* As in `$1 = '42'`. Only with RK_LOG_WITH_PARAMETERS. */
} rk_log_entry;

/* Why lines were not understood, where that is known. */
typedef enum rk_log_obstacle {
  RK_LOG_NO_OBSTACLE = 0,
  RK_LOG_YAML = 1,
  RK_LOG_JOURNAL_LEFT_OUT = 2,   /* journalctl ran without --all. */
  RK_LOG_NO_LINE_FIELD = 3,      /* An export's record has no field with a line of the server's. */
  RK_LOG_SEVERAL_LINE_FIELDS = 4 /* It has more than one. */
} rk_log_obstacle;

/* What was read so far. Later releases may add members at the end. */
typedef struct rk_log_summary {
  uint64_t lines;
  uint64_t messages;      /* Of the server, whether or not they hold a statement. */
  uint64_t unknown_lines; /* Not understood, and skipped. */
  uint64_t first_unknown_line;
  rk_bytes first_unknown_text; /* Up to 200 bytes of that line. It can hold values and control characters. */
  uint64_t truncated_entries;
  /*
   * The input ended inside a JSON value, a CSV record or a line that its envelope marks as partial. What
   * there was of it counts as not understood.
   */
  bool cut_short;
  /* The input's last line is plain text and has no line end. It was read, but may be incomplete. */
  bool missing_line_end;
  rk_log_obstacle obstacle; /* The first. */
} rk_log_summary;

#define RK_LOG_DEFAULT_MAX_ENTRY_BYTES ((size_t)8 << 20)

/* All zeros are the defaults. */
typedef struct rk_log_options {
  rk_log_unit unit;
  rk_bytes prefix;        /* The server's log_line_prefix. With NULL data it is recognised. */
  size_t max_entry_bytes; /* Longer messages are truncated. */
  /*
   * When the log had been written, such as the time of its file, in microseconds since 1970. A traditional
   * syslog header has no year: it gets the last one that fits, or without this gives no time.
   */
  int64_t written_by;
} rk_log_options;

/*
 * For one log and one thread at a time:
 *
 *   for each piece:  rk_log_stream_feed, then rk_log_stream_next until it gives NULL
 *   at the end:      rk_log_stream_finish, then rk_log_stream_next until it gives NULL
 *
 * The results do not depend on how the input is divided. No input is an error. After a failure the stream can
 * only be closed.
 */
typedef struct rk_log_stream rk_log_stream;

/* `options` may be NULL. Fails with RK_INVALID_ARGUMENT for a prefix that cannot be used. */
RK_API rk_status rk_log_stream_open(const rk_log_options* options, rk_log_stream** stream) RK_NOEXCEPT;

/* `piece` is UTF-8, of any size. It must stay in place until rk_log_stream_next has given NULL. */
RK_API rk_status rk_log_stream_feed(rk_log_stream* stream, rk_bytes piece) RK_NOEXCEPT;

/* Says that no piece follows. */
RK_API rk_status rk_log_stream_finish(rk_log_stream* stream) RK_NOEXCEPT;

/* Sets *entry to NULL when the input so far holds no more. An entry is valid until the next call. */
RK_API rk_status rk_log_stream_next(rk_log_stream* stream, const rk_host* host,
                                    const rk_log_entry** entry) RK_NOEXCEPT;

/* Valid until the next call on the stream. */
RK_API const rk_log_summary* rk_log_stream_summary(rk_log_stream* stream) RK_NOEXCEPT;

/* Accepts NULL. */
RK_API void rk_log_stream_close(rk_log_stream* stream) RK_NOEXCEPT;

/* Readers: a stream over a whole log in memory, which gives four phases. */

typedef struct rk_log_statement {
  size_t line; /* Where its entry starts, from 1. */
  rk_log_phase phase;
  bool has_duration;
  double duration_ms;
  rk_bytes query; /* Valid until the next call on the reader. */
} rk_log_statement;

/* Gives the rows of SQL's rk_log_statements, for one thread at a time. */
typedef struct rk_log_reader rk_log_reader;

/* `log` is a log of any kind, or one message of a csvlog or jsonlog. It must outlive the reader. */
RK_API rk_status rk_log_open(rk_bytes log, rk_log_reader** reader) RK_NOEXCEPT;

/* Sets *found to false at the end. After a failure the reader can only be closed. */
RK_API rk_status rk_log_next(rk_log_reader* reader, const rk_host* host, rk_log_statement* statement,
                             bool* found) RK_NOEXCEPT;

/* Accepts NULL. */
RK_API void rk_log_close(rk_log_reader* reader) RK_NOEXCEPT;

#endif
