#include "pg/stats/calls/client.h"

#include <pthread.h>
#include <signal.h>

#include "access/xact.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "storage/ipc.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "pg/statement_text.h"
#include "pg/stats/calls/answers.h"
#include "pg/stats/memory.h"

RkClient rk_client = {0};

static pthread_t main_thread;

/* From the settings, since the catalog cannot be read in a failed transaction. */
void rk_read_user_name(void) {
  rk_client.user_id = GetOuterUserId();
  strlcpy(rk_client.user,
          GetConfigOption(OidIsValid(GetCurrentRoleId()) ? "role" : "session_authorization", false, false),
          sizeof rk_client.user);
}

/*
 * The worker asks about a statement that waits for a lock before any hook. This acts only while the process
 * sleeps in that wait, so the statement is surely the one that was meant, and nothing that is read is
 * changing.
 */
static void answer_worker(int number pg_attribute_unused()) {
  const int saved_errno = errno;
  const bool sleeps_on_lock = pthread_equal(pthread_self(), main_thread) && rk_client.session != NULL &&
                              (*my_wait_event_info & 0xFF000000U) == PG_WAIT_LOCK;

  if (sleeps_on_lock && rk_session_is_doomed(rk_client.session)) {
    rk_client.is_cancelled_by_limit = QueryCancelPending = InterruptPending = true;
    SetLatch(MyLatch);
  } else if (sleeps_on_lock && rk_client.progress == RK_NOT_BEGUN) {
    const char* text = debug_query_string != NULL ? debug_query_string + rk_client.done : "";

    if (rk_lexers_agree(rk_cstring_bytes(text))) {
      rk_session_post_letter(rk_client.session, text, GetCurrentStatementStartTimestamp(), rk_client.user,
                             rk_application_name());
    }
  }
  errno = saved_errno;
}

/* A client's process ignores this signal, unless another extension has taken it. */
static void listen_to_worker(void) {
  struct sigaction action;

  if (sigaction(SIGUSR2, NULL, &action) != 0 || action.sa_handler != SIG_IGN) return;
  main_thread = pthread_self();
  action.sa_handler = answer_worker;
  action.sa_flags = SA_RESTART;
  sigaction(SIGUSR2, &action, NULL);
}

static void close_client(int code pg_attribute_unused(), Datum argument pg_attribute_unused()) {
  rk_session* session = rk_client.session;

  rk_note_client_is_gone();
  rk_client.session = NULL;
  rk_session_close(session, GetCurrentTimestamp());
}

void rk_open_client(void) {
  static bool has_tried = false;

  if (has_tried || MyBackendType != B_BACKEND || IsBinaryUpgrade || rk_slot_of(MyProc) < 0) return;
  has_tried = true;
  rk_slot_statuses[rk_slot_of(MyProc)] = MyBEEntry;
  if (rk_session_open(rk_server_stats, rk_slot_of(MyProc), MyProcPid, MyDatabaseId, GetDatabaseEncoding(),
                      rk_database_encoding(), &rk_settings, &rk_client.session) != RK_OK)
    return;
  before_shmem_exit(close_client, 0);
  listen_to_worker();
}
