/* What a client's process tells the statistics. core/stats/session/session.h has the contracts. */
#ifndef RK_ABI_INTERNAL_STATS_SESSION_H
#define RK_ABI_INTERNAL_STATS_SESSION_H

#include "abi/internal/stats.h"

typedef struct rk_session rk_session;

typedef enum rk_role {
  RK_ROLE_QUERY,
  RK_ROLE_LIMITABLE_COMMAND,
  RK_ROLE_COMMAND,
  RK_ROLE_FETCH,
  RK_ROLE_BEGIN,
  RK_ROLE_END,
  RK_ROLE_END_AND_CHAIN,
  RK_ROLE_SAVEPOINT,
} rk_role;

typedef struct rk_statement {
  rk_bytes message;
  rk_bytes text;
  rk_role role;
  bool is_prepared;
  uint64_t known_fingerprint;
  rk_bytes earlier;
  int64_t arrival;
  int64_t portal;
  const char* user;
  const char* application;
} rk_statement;

typedef struct rk_answer {
  int64_t arrival;
  int64_t now;
  int64_t blocks_read;
  int64_t temp_bytes;
} rk_answer;

/* The limit that refuses a statement. */
typedef struct rk_refusal {
  bool is_refused;
  bool is_for_one_shape; /* And for all its sources. */
  int32_t sessions;
  /* Where the setting names the calls. */
  uint32_t text_start;
  uint32_t text_size;
} rk_refusal;

typedef struct rk_table_use {
  uint32_t table;
  uint8_t mode;
  bool is_weak;
} rk_table_use;

typedef struct rk_plan_node {
  uint32_t depth;
  bool is_append;
  bool reads_partition;
  const char* words[3];
  uint64_t table_hash;
  uint64_t index_hash;
  const char* table;
  const char* index;
} rk_plan_node;

/* `settings` must stay valid, and is read again at each call. */
RK_INTERNAL rk_status rk_session_open(rk_stats* stats, size_t slot, int32_t pid, uint32_t database,
                                      int encoding, rk_encoding family, const rk_stats_settings* settings,
                                      rk_session** session) RK_NOEXCEPT;
/* Also frees it. */
RK_INTERNAL void rk_session_close(rk_session* session, int64_t now) RK_NOEXCEPT;

RK_INTERNAL rk_status rk_session_begin(rk_session* session, const rk_statement* statement,
                                       const rk_host* host, rk_refusal* refusal) RK_NOEXCEPT;

/*
 * Begins a statement that passed no hook, and gives the size of `message` up to its end. Its text is found
 * in `message`, unless that has not `surely_parsed` and this session has not prepared it.
 */
RK_INTERNAL size_t rk_session_begin_unhooked(rk_session* session, const rk_statement* statement,
                                             bool surely_parsed) RK_NOEXCEPT;

RK_INTERNAL void rk_session_set_schema(rk_session* session, const char* name,
                                       rk_refusal* refusal) RK_NOEXCEPT;
RK_INTERNAL void rk_session_use_tables(rk_session* session, const rk_table_use* uses,
                                       size_t count) RK_NOEXCEPT;
/* Needs no names. 0 if memory runs out. */
RK_INTERNAL uint64_t rk_plan_fingerprint(const rk_plan_node* nodes, size_t count) RK_NOEXCEPT;
/* False if it needs the plan's nodes, with their names. */
RK_INTERNAL bool rk_session_set_plan(rk_session* session, uint64_t plan, bool is_first_run) RK_NOEXCEPT;
RK_INTERNAL void rk_session_name_plan(rk_session* session, const rk_plan_node* nodes,
                                      size_t count) RK_NOEXCEPT;
RK_INTERNAL rk_status rk_session_set_example(rk_session* session, rk_bytes source,
                                             const char* const* literals, size_t count,
                                             const rk_host* host) RK_NOEXCEPT;

RK_INTERNAL void rk_session_parsed(rk_session* session, const rk_answer* answer) RK_NOEXCEPT;
RK_INTERNAL void rk_session_bound(rk_session* session, const rk_answer* answer) RK_NOEXCEPT;
RK_INTERNAL void rk_session_described(rk_session* session, int64_t arrival) RK_NOEXCEPT;
/* `tag` is that of CommandComplete. */
RK_INTERNAL void rk_session_completed(rk_session* session, const rk_answer* answer, rk_bytes tag,
                                      int64_t rows_sent, bool is_simple) RK_NOEXCEPT;
RK_INTERNAL int64_t rk_session_suspended(rk_session* session, const rk_answer* answer,
                                         int64_t rows_sent) RK_NOEXCEPT;
RK_INTERNAL void rk_session_failed(rk_session* session, const rk_answer* answer, const char* sqlstate,
                                   const char* user, const char* application) RK_NOEXCEPT;
RK_INTERNAL void rk_session_ready(rk_session* session, int64_t arrival, bool is_in_transaction,
                                  int64_t (*clock)(void)) RK_NOEXCEPT;

/* The server does what may be a part of the commit at Sync. */
RK_INTERNAL void rk_session_may_commit(rk_session* session, int64_t arrival,
                                       int64_t (*clock)(void)) RK_NOEXCEPT;
RK_INTERNAL void rk_session_portal_dropped(rk_session* session, int64_t portal) RK_NOEXCEPT;

/* These two are safe in a signal handler. */
RK_INTERNAL void rk_session_post_letter(const rk_session* session, const char* message, int64_t arrival,
                                        const char* user, const char* application) RK_NOEXCEPT;
RK_INTERNAL bool rk_session_is_doomed(const rk_session* session) RK_NOEXCEPT;

#endif
