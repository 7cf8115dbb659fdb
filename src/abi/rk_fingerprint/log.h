#ifndef RK_FINGERPRINT_LOG_H
#define RK_FINGERPRINT_LOG_H

#include "common.h"

typedef enum rk_log_phase {
  RK_LOG_STATEMENT = 0,
  RK_LOG_PARSE = 1,
  RK_LOG_BIND = 2,
  RK_LOG_EXECUTE = 3
} rk_log_phase;

typedef struct rk_log_statement {
  size_t line; /* Where its entry starts, from 1. */
  rk_log_phase phase;
  bool has_duration;
  double duration_ms;
  rk_bytes query; /* Valid until the next call on the reader. */
} rk_log_statement;

/* Gives the rows of SQL's rk_log_statements, for one thread at a time. */
typedef struct rk_log_reader rk_log_reader;

/* `log` is a stderr log, or one message of a csvlog or jsonlog. It must outlive the reader. */
RK_API rk_status rk_log_open(rk_bytes log, rk_log_reader** reader) RK_NOEXCEPT;

/* Sets *found to false at the end. After a failure the reader can only be closed. */
RK_API rk_status rk_log_next(rk_log_reader* reader, const rk_host* host, rk_log_statement* statement,
                             bool* found) RK_NOEXCEPT;

/* Accepts NULL. */
RK_API void rk_log_close(rk_log_reader* reader) RK_NOEXCEPT;

#endif
