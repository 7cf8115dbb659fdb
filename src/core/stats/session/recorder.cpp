#include "core/stats/session/recorder.h"

#include "core/stats/model/sqlstates.h"

namespace rk::stats {

void Recorder::add_plan(uint64_t plan, std::string text) {
  constexpr size_t kMostBytes = 256 << 10, kBytesOfEntry = 100;
  if (plan_bytes_ > kMostBytes) {
    plan_texts_.clear();
    plan_bytes_ = last_plan_ = 0;
  }
  plan_bytes_ += text.size() + kBytesOfEntry;
  plan_texts_.emplace(plan, std::move(text));
}

std::string_view Recorder::text_of_plan(uint64_t plan) {
  const auto found = plan_texts_.find(plan);
  if (found == plan_texts_.end()) return {};
  last_plan_ = plan;
  return last_plan_text_ = found->second;
}

[[gnu::noinline]] void Recorder::submit_or_park(const Update& update) {
  const std::lock_guard guard(slot_.lock);
  slot_.submit(update, tables_);
}

void Recorder::submit(const Update& update) {
  if (!slot_.parked.is_empty() || !tables_.of(update.key).try_add(update)) submit_or_park(update);
}

void Recorder::count(const Call& call) {
  const Call::Head& head = call.head;
  const bool has_failed = call.has_failed();
  const Time time = head.usage.time;
  Mention* next = mentions_;
  Update& update = update_;
  update.key = slot_.key_of(head.fingerprint);
  update.now = head.end;
  update.is_timed = head.is_timed && !has_failed;
  Figures& figures = update.figures;
  figures[kCalls] = head.is_counted && (has_failed || head.role != Role::kFetch);
  figures[kErrors] = has_failed;
  figures[kTime] = figures[kMaxTime] = time;
  figures[kRows] = has_failed ? 0 : head.rows;
  figures[kTimedTime] = figures[kMaxTimedTime] = update.is_timed ? time : 0;
  figures[kFirstSeen] = figures[kLastSeen] = head.end;
  call.each_source([&](const Source& source) { *next++ = source.mention(); });
  if (has_failed) *next++ = Mention::of(kError, 0, head.sqlstate);
  const bool has_plan = head.plan != 0 && head.fingerprint != kNoFingerprint;
  figures[kPlanCalls] = has_plan && head.starts_plan;
  figures[kPlanErrors] = has_plan && has_failed;
  figures[kPlanTime] = has_plan ? time : 0;
  figures[kBlocksRead] = has_plan ? head.usage.blocks_read : 0;
  figures[kTempBytes] = has_plan ? head.usage.temp_bytes : 0;
  figures[kTraceRank] = (call.tags.trace[0] | call.tags.trace[1]) != 0 ? rank_of_call(head.end, time) : 0;
  figures[kTraceHigh] = static_cast<int64_t>(call.tags.trace[0]);
  figures[kTraceLow] = static_cast<int64_t>(call.tags.trace[1]);
  if (has_plan)
    *next++ =
        Mention::of(kPlan, head.plan, head.plan == last_plan_ ? last_plan_text_ : text_of_plan(head.plan));
  update.mentions = {mentions_, next};
  submit(update);
}

const Sender& Recorder::sender_of(const Call& call) {
  if (sender_.id() != Sender::id_of(call.application, call.tags)) sender_.set(call.application, call.tags);
  return sender_;
}

void Recorder::end_transaction(Time end, bool is_rollback) {
  const Key key{transaction_.fingerprint(), slot_.database, true};
  Table& table = tables_.transactions;
  if (table.listing_of(key) == Table::Listing::kNone)
    table.enter(key, transaction_.text(), true, slot_.encoding, end);
  const Mention sender = Mention::of(kSender, 0, transaction_.sender().label());
  submit(
      {.key = key, .now = end, .figures = transaction_.figures(end, is_rollback), .mentions = {&sender, 1}});
  is_in_transaction_ = false;
}

void Recorder::abort_transaction(Time now) {
  if (is_in_transaction_) end_transaction(now, true);
}

void Recorder::follow_transaction(const Call& call, bool is_rollback) {
  const Call::Head& head = call.head;
  if (!is_in_transaction_) {
    if (call.has_failed()) return;
    transaction_.begin(head.end - head.usage.time);
    is_in_transaction_ = true;
  }
  transaction_.add_call(head.usage.time, sender_of(call), call.tags.count > 0);
  const bool was_refused = head.sqlstate == kTransactionHasFailed;
  if (!controls_transaction(head.role) && head.fingerprint != kNoFingerprint && !was_refused)
    transaction_.add_shape(head.fingerprint);
  if ((head.role != Role::kEnd && head.role != Role::kEndAndChain) || was_refused) return;
  end_transaction(head.end, is_rollback || call.has_failed());
  is_in_transaction_ = head.role == Role::kEndAndChain && !call.has_failed();
  if (is_in_transaction_) transaction_.begin(head.end);
}

[[gnu::noinline]] void Recorder::follow_loops(const Call& call, const Loops::Step& step) {
  const auto found = [&](const Loop& loop) { slot_.submit(loop, step.end, tables_); };
  const std::lock_guard guard(slot_.lock);
  slot_.loops.follow(step, sender_of(call), std::ref(found));
}

void Recorder::record(const Call& call, bool is_rollback) {
  const Call::Head& head = call.head;
  count(call);
  if (is_in_transaction_ || head.role == Role::kBegin) follow_transaction(call, is_rollback);
  if (controls_transaction(head.role) || head.fingerprint == kNoFingerprint) return;
  const Loops::Step step{head.fingerprint, call.has_failed() ? 0 : head.rows_sent, head.end - head.usage.time,
                         head.end};
  if (!slot_.loops.skip(step)) follow_loops(call, step);
}

}  // namespace rk::stats
