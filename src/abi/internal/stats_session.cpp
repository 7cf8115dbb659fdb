#include "abi/internal/stats_session.h"

#include <charconv>

#include "abi/internal/stats_handles.h"
#include "core/stats/session/session.h"

using rk::Interrupt;
using namespace rk::abi;
using namespace rk::stats;

static_assert(RK_ROLE_SAVEPOINT == static_cast<int>(Role::kSavepoint));

struct rk_session {
  Session core;
};

namespace {

// Reading a text that passed no hook cannot be cancelled.
constexpr size_t kMaxUnhookedBytes = size_t{16} << 20;

Statement statement_of(const rk_statement& sent) {
  return {view(sent.message),
          view(sent.text),
          static_cast<Role>(sent.role),
          sent.is_prepared,
          sent.known_fingerprint,
          view(sent.earlier),
          sent.arrival,
          sent.portal,
          sent.user,
          sent.application};
}

rk_refusal refusal_of(const Limit* limit) {
  if (limit == nullptr) return {};
  return {true, limit->sources.count == 0, limit->sessions, limit->text_start, limit->text_size};
}

}  // namespace

rk_status rk_session_open(rk_stats* stats, size_t slot, int32_t pid, uint32_t database, int encoding,
                          rk_encoding family, const rk_stats_settings* settings,
                          rk_session** session) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    const Client client{pid, database, static_cast<uint8_t>(encoding), encoding_of(family)};
    // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): guarded() is the handler.
    *session = new rk_session{Session(stats->keeper.shared(), slot, client, *as_core<Settings>(settings))};
  });
}

void rk_session_close(rk_session* session, int64_t now) noexcept {
  session->core.close(now);
  delete session;
}

rk_status rk_session_begin(rk_session* session, const rk_statement* statement, const rk_host* host,
                           rk_refusal* refusal) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *refusal = refusal_of(session->core.begin(statement_of(*statement), true, interrupt));
  });
}

size_t rk_session_begin_unhooked(rk_session* session, const rk_statement* sent, bool surely_parsed) noexcept {
  size_t end = 0;
  (void)guarded(nullptr, [&](Interrupt& interrupt) {
    Statement statement = statement_of(*sent);
    Session& core = session->core;
    const std::string_view read = statement.message.substr(0, kMaxUnhookedBytes);
    const Unhooked found = surely_parsed || core.has_parsed(read) ? find_unhooked(read, interrupt)
                                                                  : Unhooked{{}, Role::kCommand};
    end = found.text.empty() ? 0 : found.text.data() + found.text.size() - read.data();
    statement.text = end < kMaxUnhookedBytes ? found.text : std::string_view();
    statement.role = found.role;
    core.begin(statement, false, interrupt);
  });
  return end;
}

void rk_session_set_schema(rk_session* session, const char* name, rk_refusal* refusal) noexcept {
  *refusal = refusal_of(session->core.set_schema(name));
}

void rk_session_use_tables(rk_session* session, const rk_table_use* uses, size_t count) noexcept {
  session->core.use_tables({as_core<TableUse>(uses), count});
}

uint64_t rk_plan_fingerprint(const rk_plan_node* nodes, size_t count) noexcept {
  uint64_t plan = 0;
  (void)guarded(nullptr, [&](Interrupt&) { plan = fingerprint_of_plan({as_core<PlanNode>(nodes), count}); });
  return plan;
}

bool rk_session_set_plan(rk_session* session, uint64_t plan, bool is_first_run) noexcept {
  return session->core.set_plan(plan, is_first_run);
}

void rk_session_name_plan(rk_session* session, const rk_plan_node* nodes, size_t count) noexcept {
  (void)guarded(nullptr, [&](Interrupt&) { session->core.add_plan_text({as_core<PlanNode>(nodes), count}); });
}

rk_status rk_session_set_example(rk_session* session, rk_bytes source, const char* const* literals,
                                 size_t count, const rk_host* host) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    session->core.set_example(view(source), {literals, count}, interrupt);
  });
}

void rk_session_parsed(rk_session* session, const rk_answer* answer) noexcept {
  session->core.parsed(*as_core<Answer>(answer));
}

void rk_session_bound(rk_session* session, const rk_answer* answer) noexcept {
  session->core.bound(*as_core<Answer>(answer));
}

void rk_session_described(rk_session* session, int64_t arrival) noexcept { session->core.described(arrival); }

void rk_session_completed(rk_session* session, const rk_answer* answer, rk_bytes tag, int64_t rows_sent,
                          bool is_simple) noexcept {
  // `UPDATE 3`, or `INSERT 0 3`.
  const std::string_view words = view(tag);
  int64_t rows = 0;
  if (rows_sent == 0)
    std::from_chars(words.data() + (words.rfind(' ') + 1), words.data() + words.size(), rows);
  session->core.completed(*as_core<Answer>(answer), rows, rows_sent, words == "ROLLBACK", is_simple);
}

int64_t rk_session_suspended(rk_session* session, const rk_answer* answer, int64_t rows_sent) noexcept {
  return session->core.suspended(*as_core<Answer>(answer), rows_sent);
}

void rk_session_failed(rk_session* session, const rk_answer* answer, const char* sqlstate, const char* user,
                       const char* application) noexcept {
  session->core.failed(*as_core<Answer>(answer), sqlstate, user, application);
}

void rk_session_ready(rk_session* session, int64_t arrival, bool is_in_transaction,
                      int64_t (*clock)()) noexcept {
  session->core.ready(arrival, is_in_transaction, clock);
}

void rk_session_may_commit(rk_session* session, int64_t arrival, int64_t (*clock)()) noexcept {
  session->core.may_commit(arrival, clock);
}

void rk_session_portal_dropped(rk_session* session, int64_t portal) noexcept {
  session->core.portal_dropped(portal);
}

void rk_session_post_letter(const rk_session* session, const char* message, int64_t arrival, const char* user,
                            const char* application) noexcept {
  session->core.post_letter({message, strnlen(message, Mailbox::kBytes)}, arrival, user, application);
}

bool rk_session_is_doomed(const rk_session* session) noexcept { return session->core.is_doomed(); }
