// Follows the statements of one client, from what the server's hooks see and what it answers. Each stretch of
// a call runs from the arrival of a message to the server's answer to it:
//
//   simple      Query [parse, plan, run, commit] CommandComplete, for each of its statements
//
//   extended    Parse [..] ParseComplete    Bind [..] BindComplete    Execute [..] CommandComplete
//               Sync [commit] Ready
//
// Events may come in any order. Tested without a server in test/unit/stats/session_test.cpp, and fuzzed.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "core/stats/session/identity.h"
#include "core/stats/session/plans.h"
#include "core/stats/session/recorder.h"

namespace rk::stats {

struct Client {
  int32_t pid;
  uint32_t database;
  uint8_t encoding;  // The server's number for it.
  Encoding family;
};

struct Statement {
  // These stay valid until the statement is answered.
  std::string_view message;  // From the end of the statement before it.
  std::string_view text;     // A part of that. Empty if it must not be read, or could not be parsed.
  Role role;
  bool is_prepared;            // It may come again with the same text, and is alone in its message.
  uint64_t known_fingerprint;  // Or 0. It saves normalizing `text` again.
  // For EXECUTE and FETCH: the source of the PREPARE or DECLARE, from its start.
  std::string_view earlier;
  Time arrival;
  Time portal;  // For Execute: when its portal was made.
  const char* user;
  const char* application;
};

// The server's clocks and counters as it answers.
struct Answer {
  Time arrival;  // Of the last message that names a statement, which Sync does not.
  Time now;
  int64_t blocks_read;
  int64_t temp_bytes;
};

// The first statement of a text that passed no hook, and what its first word tells of it.
struct Unhooked {
  std::string_view text;
  Role role;
};
Unhooked find_unhooked(std::string_view message, Interrupt& interrupt);

// Enters the shape of a session's statement, if there is room.
void list_shape(Table& table, const Slot& slot, uint64_t fingerprint, std::string_view text,
                bool is_confirmed, Time now, Interrupt& interrupt);

class Session {
 public:
  // `settings` are read again at each call.
  Session(Shared& shared, size_t slot, const Client& client, const Settings& settings);

  // Gives the limit that refuses it, if it was to be `judged`. If it throws, it has begun with no shape.
  const Limit* begin(const Statement& statement, bool is_judged, Interrupt& interrupt);
  bool has_parsed(std::string_view message) const;

  // These are about the statement that has begun.
  const Limit* set_schema(const char* name);
  void use_tables(std::span<const TableUse> uses);
  // False if the plan is new to this session, which then needs to be given its text.
  bool set_plan(uint64_t plan, bool is_first_run) {
    call_->head.plan = plan;
    call_->head.starts_plan = is_first_run;
    return recorder_.knows_plan(plan);
  }
  void add_plan_text(std::span<const PlanNode> nodes) {
    recorder_.add_plan(call_->head.plan, text_of_plan(nodes));
  }
  void set_example(std::string_view source, std::span<const char* const> literals, Interrupt& interrupt);

  // The answers. None throws, and each ends the statement that has begun.
  void parsed(const Answer& answer);
  void bound(const Answer& answer);
  // `rows` are those of the command's tag. The simple protocol has committed by now.
  void completed(const Answer& answer, int64_t rows, int64_t rows_sent, bool is_rollback, bool is_simple);
  // Gives the portal, if the session must be told when it is dropped, or 0.
  Time suspended(const Answer& answer, int64_t rows_sent);
  void failed(const Answer& answer, std::string_view sqlstate, const char* user, const char* application);
  void described(Time arrival) { last_answer_.arrival = last_arrival_ = arrival; }
  void ready(Time arrival, bool is_in_transaction, Time (*clock)());

  // The server is at work outside any statement. If no message has named one since the last call, that is
  // the commit at Sync, or a part of it.
  void may_commit(Time arrival, Time (*clock)()) {
    if (commit_start_ == 0 && is_committing(arrival)) commit_start_ = clock();
  }

  void portal_dropped(Time portal);
  void close(Time now);

  // For the handler of the worker's signal, while the session waits for a lock.
  void post_letter(std::string_view message, Time arrival, const char* user, const char* application) const;
  bool is_doomed() const { return slot_.doomed_serial == uint64_t{slot_.serial} + 1; }

 private:
  // The time of Parse and Bind messages, until their Execute comes. Some drivers send a batch of them first.
  class Stretches {
   public:
    void add(uint64_t key, const Usage& usage);
    Usage take(uint64_t key);
    bool is_empty() const { return count_ == 0; }

   private:
    std::array<std::pair<uint64_t, Usage>, 16> each_{};
    size_t count_ = 0;
  };

  bool is_committing(Time arrival) const { return last_ != nullptr && arrival == last_arrival_; }
  void start_call(Role role, const char* user, const char* application);
  void identify(const Statement& statement, Interrupt& interrupt);
  void show(Time arrival, bool is_admitted);
  Usage stretch_until(const Answer& answer);
  std::vector<Call>::iterator find_suspended(const Call::Head& head);
  bool finish_call(const Answer& answer, int64_t rows, int64_t rows_sent);
  void resume_suspended();
  void count_own_text();
  void await_sync(Time arrival);
  void settle_last(Time now = 0) {
    if (last_ != nullptr) record_last(now);
  }
  void record_last(Time now);
  void end_statement(Phase phase);
  void forget_lock_takers();
  Call* other_call() { return &calls_[call_ == &calls_[0]]; }

  Shared& shared_;
  Slot& slot_;
  const Settings& settings_;
  const Encoding encoding_;
  Recorder recorder_;

  bool has_begun_ = false;
  bool is_judged_ = false;
  // The call that has begun, and the one that awaits Sync, take turns in these two.
  Call calls_[2];
  Call* call_ = &calls_[0];
  std::string_view text_;
  std::string example_;

  Call* last_ = nullptr;  // The call that the commit at Sync will be charged to. It may be a suspended one.
  Time last_arrival_ = 0;
  Time commit_start_ = 0;
  std::vector<Call> suspended_;  // Their portals have more rows.
  Stretches stretches_;
  Time last_bind_ = 0;
  Answer last_answer_{};
  bool has_lock_takers_ = false;

  const SourceKind user_kind_{kUserKind}, application_kind_{kApplicationKind}, schema_kind_{kSchemaKind};
  RecentTags recent_tags_;
  IdentityMemo memo_;
};

}  // namespace rk::stats
