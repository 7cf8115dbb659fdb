/* This process's client, and how far its present message has come. */
#ifndef RK_PG_STATS_CALLS_CLIENT_H
#define RK_PG_STATS_CALLS_CLIENT_H

#include "pg/bridge.h"

#include <signal.h>

#include "miscadmin.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"

#include "abi/internal/stats_session.h"
#include "pg/stats/settings.h"

typedef enum RkProgress {
  RK_NOT_BEGUN,
  RK_IGNORED, /* It began while nothing was tracked or limited. */
  RK_BEGUN,
} RkProgress;

typedef struct RkClient {
  rk_session* session; /* NULL unless the process serves a client that has logged in. */

  /* Of the statement that is being worked on. */
  RkProgress progress;
  bool is_simple;
  bool lacks_schema;
  bool lacks_plan;
  size_t end; /* In its message. */
  /* For EXECUTE and FETCH, whose plan comes with the source of their PREPARE or DECLARE. Else 0. */
  uint64_t earlier_hash;
  int earlier_location;
  struct PortalData* portal; /* If it came by Execute. */

  /* In a message of several statements. */
  size_t done;
  size_t message_size; /* 0 until it is measured. */

  volatile sig_atomic_t is_cancelled_by_limit;
  Oid user_id;
  char user[NAMEDATALEN];
} RkClient;

extern RkClient rk_client;

static inline bool rk_is_watching(void) { return rk_settings.is_tracking || rk_has_limits; }

/* Call when the client has logged in. Raises no error. */
extern void rk_open_client(void);

extern void rk_read_user_name(void);

/* The role after any SET ROLE. Raises no error. */
static inline const char* rk_user_name(void) {
  if (unlikely(rk_client.user_id != GetOuterUserId())) rk_read_user_name();
  return rk_client.user;
}

static inline const char* rk_application_name(void) {
  return application_name != NULL ? application_name : "";
}

/* The message from the end of its last statement. */
static inline rk_bytes rk_rest_of_message(void) {
  if (rk_client.message_size == 0) rk_client.message_size = strlen(debug_query_string);
  return (rk_bytes){debug_query_string + rk_client.done, rk_client.message_size - rk_client.done};
}

#endif
