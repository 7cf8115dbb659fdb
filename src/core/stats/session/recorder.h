// Takes the finished calls of one session in their order, finds its transactions and loops in them, and adds
// all three to the tables. Nothing here throws, but for add_plan.
#pragma once

#include <string>
#include <unordered_map>

#include "core/stats/session/call.h"
#include "core/stats/session/shared.h"
#include "core/stats/session/transaction.h"

namespace rk::stats {

class Recorder {
 public:
  Recorder(Shared& shared, Slot& slot) : tables_(shared.tables), slot_(slot) {}

  bool knows_plan(uint64_t plan) const { return plan == last_plan_ || plan_texts_.contains(plan); }
  void add_plan(uint64_t plan, std::string text);

  // `is_rollback` is for one that ends a transaction.
  void record(const Call& call, bool is_rollback = false);

  // Only in the table of shapes.
  void count(const Call& call);

  // For one that ends without a statement that says so.
  void abort_transaction(Time now);
  bool is_in_transaction() const { return is_in_transaction_; }

 private:
  void submit(const Update& update);
  void submit_or_park(const Update& update);
  std::string_view text_of_plan(uint64_t plan);
  const Sender& sender_of(const Call& call);
  void follow_transaction(const Call& call, bool is_rollback);
  void end_transaction(Time end, bool is_rollback);
  void follow_loops(const Call& call, const Loops::Step& step);

  Tables& tables_;
  Slot& slot_;
  // Of each call in turn, which all set the same figures.
  Update update_;
  Mention mentions_[Parked::kMaxMentions]{};
  uint64_t last_plan_ = 0;
  std::string_view last_plan_text_;
  std::unordered_map<uint64_t, std::string> plan_texts_;
  size_t plan_bytes_ = 0;
  bool is_in_transaction_ = false;
  Transaction transaction_;
  Sender sender_;
};

}  // namespace rk::stats
