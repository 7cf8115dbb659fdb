// The end of a call, which may take several messages. statements.cpp has its start.
#include <algorithm>

#include "core/stats/model/sqlstates.h"
#include "core/stats/session/session.h"

namespace rk::stats {

void Session::Stretches::add(uint64_t key, const Usage& usage) {
  Usage sum = take(key);
  sum.add(usage);
  if (count_ == each_.size()) take(each_[0].first);
  each_[count_++] = {key, sum};
}

Usage Session::Stretches::take(uint64_t key) {
  for (size_t index = count_; index-- > 0;) {
    if (each_[index].first != key) continue;
    const Usage usage = each_[index].second;
    for (--count_; index < count_; ++index) each_[index] = each_[index + 1];
    return usage;
  }
  return {};
}

// In a message of several statements, each starts where the one before it ended.
inline Usage Session::stretch_until(const Answer& answer) {
  const Answer before = std::exchange(last_answer_, answer);
  const Time start = answer.arrival == before.arrival ? std::max(answer.arrival, before.now) : answer.arrival;
  return {std::max<Time>(answer.now - start, 0),
          std::max<int64_t>(answer.blocks_read - before.blocks_read, 0),
          std::max<int64_t>(answer.temp_bytes - before.temp_bytes, 0)};
}

void Session::end_statement(Phase phase) {
  has_begun_ = false;
  slot_.phase = phase;
  slot_.serial = slot_.serial + 1;
}

void Session::parsed(const Answer& answer) {
  settle_last();
  const Usage usage = stretch_until(answer);
  if (has_begun_) stretches_.add(call_->head.fingerprint, usage);
  end_statement(Phase::kBetween);
}

// The portal has the arrival of Bind as its time of creation.
void Session::bound(const Answer& answer) {
  settle_last();
  stretches_.add(last_bind_ = answer.arrival, stretch_until(answer));
  end_statement(Phase::kBetween);
}

// Rows that a portal had stored are sent without any hook, so then only the shape tells.
std::vector<Call>::iterator Session::find_suspended(const Call::Head& head) {
  return std::ranges::find_if(suspended_, [&](const Call& call) {
    return head.portal != 0 ? call.head.portal == head.portal : call.head.fingerprint == head.fingerprint;
  });
}

// False if it is not to be counted.
[[gnu::always_inline]] inline bool Session::finish_call(const Answer& answer, int64_t rows,
                                                        int64_t rows_sent) {
  settle_last();
  const Usage usage = stretch_until(answer);
  slot_.last_end = answer.now;
  if (!has_begun_ || !settings_.is_tracking) return false;
  Call::Head& head = call_->head;
  head.usage = usage;
  head.end = answer.now;
  head.rows = rows_sent > 0 ? rows_sent : rows;
  head.rows_sent = rows_sent;
  head.is_timed = head.role != Role::kFetch;
  if (!stretches_.is_empty()) head.usage.add(stretches_.take(head.portal != 0 ? head.portal : last_bind_));
  if (!stretches_.is_empty()) head.usage.add(stretches_.take(head.fingerprint));
  if (!example_.empty() && head.plan != 0 && settings_.keeps_examples)
    shared_.examples.offer(slot_.key_of(head.fingerprint), head.plan, head.end, head.usage.time, example_);
  return true;
}

[[gnu::noinline]] void Session::resume_suspended() {
  const auto earlier = find_suspended(call_->head);
  if (earlier == suspended_.end()) return;
  const Call::Head head = call_->head;
  *call_ = *earlier;
  suspended_.erase(earlier);
  call_->head.usage.add(head.usage);
  call_->head.rows += head.rows;
  call_->head.rows_sent += head.rows_sent;
  call_->head.end = head.end;
}

// A text that needs more memory than there is stays as it was.
[[gnu::noinline]] void Session::count_own_text() try {
  Interrupt never;
  Call::Head& head = call_->head;
  const bool is_fetch = head.role == Role::kFetch;
  // Its text under other folds would not be that of its fingerprint.
  if (slot_.folds != settings_.folds) return;
  const uint64_t fingerprint =
      is_fetch ? fingerprint_of(text_, settings_.folds, false, never) : head.fingerprint;
  if (shared_.tables.shapes.listing_of(slot_.key_of(fingerprint)) != Table::Listing::kConfirmed)
    list_shape(shared_.tables.shapes, slot_, fingerprint, text_, true, head.end, never);
  if (!is_fetch) return;
  // The client sent it, so it is a call. Its time is its cursor's.
  const Call::Head of_cursor =
      std::exchange(head, {.fingerprint = fingerprint, .is_timed = false, .end = head.end});
  recorder_.count(*call_);
  head = of_cursor;
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
}

void Session::await_sync(Time arrival) {
  last_ = call_;
  last_arrival_ = arrival;
  call_ = other_call();
}

void Session::record_last(Time now) {
  if (const Time since = slot_.commit_waits_since; since > slot_.last_end)
    commit_start_ = commit_start_ != 0 ? std::min(commit_start_, since) : since;
  if (commit_start_ != 0 && now != 0) {
    last_->head.usage.time += std::max<Time>(now - commit_start_, 0);
    last_->head.end = now;
  }
  commit_start_ = 0;
  Call* last = std::exchange(last_, nullptr);
  if (last == other_call()) recorder_.record(*last);
}

void Session::completed(const Answer& answer, int64_t rows, int64_t rows_sent, bool is_rollback,
                        bool is_simple) {
  const Role role = has_begun_ ? call_->head.role : Role::kCommand;
  if (finish_call(answer, rows, rows_sent)) {
    if (!text_.empty()) count_own_text();
    if (!suspended_.empty() && !is_simple) resume_suspended();
    if (is_simple || controls_transaction(role) || slot_.is_in_transaction) {
      recorder_.record(*call_, is_rollback);
    } else {
      await_sync(answer.arrival);
    }
  }
  if (role == Role::kEnd || role == Role::kEndAndChain) forget_lock_takers();
  if (role == Role::kBegin || role == Role::kEnd) slot_.is_in_transaction = role == Role::kBegin;
  end_statement(last_ != nullptr ? Phase::kEnding : Phase::kBetween);
}

Time Session::suspended(const Answer& answer, int64_t rows_sent) {
  Time new_portal = 0;
  if (finish_call(answer, 0, rows_sent)) {
    const size_t count = suspended_.size();
    resume_suspended();
    const bool is_new = suspended_.size() == count;
    bool is_kept = call_->head.portal != 0;
    try {
      if (is_kept) last_ = &suspended_.emplace_back(*call_);
    } catch (const std::bad_alloc&) {
      is_kept = false;
    }
    if (is_kept && is_new) new_portal = call_->head.portal;
    if (!is_kept) await_sync(answer.arrival);
    last_arrival_ = answer.arrival;
  }
  end_statement(last_ != nullptr ? Phase::kEnding : Phase::kBetween);
  return new_portal;
}

// A call ends with its portal at the latest. The commit drops portals before it is done.
void Session::portal_dropped(Time portal) {
  const auto dropped = find_suspended({.portal = portal});
  if (dropped == suspended_.end()) return;
  const bool is_last = last_ == &*dropped;
  const Time last_portal = last_ != nullptr && !is_last && last_ != other_call() ? last_->head.portal : 0;
  if (is_last) {
    last_ = &(*other_call() = *dropped);
  } else {
    recorder_.record(*dropped);
  }
  suspended_.erase(dropped);
  if (last_portal != 0) last_ = &*find_suspended({.portal = last_portal});
}

void Session::failed(const Answer& answer, std::string_view sqlstate, const char* user,
                     const char* application) {
  const auto mark = [&](Call& call) { sqlstate.copy(call.head.sqlstate, sizeof call.head.sqlstate - 1); };
  const bool is_new_message = answer.arrival != last_answer_.arrival;
  const bool ends_session =
      sqlstate.starts_with("57P") || sqlstate.starts_with("08") || sqlstate.starts_with("25P");
  if (!has_begun_ && is_committing(answer.arrival) && (commit_start_ != 0 || !ends_session)) {
    if (last_ != other_call()) portal_dropped(last_->head.portal);
    mark(*last_);
    settle_last(answer.now);
  } else if (has_begun_ || is_new_message || slot_.is_in_transaction || sqlstate != kTerminated) {
    // An error that names no statement, such as that of a prepared statement that is not there.
    const bool has_statement = has_begun_;
    if (!has_statement) {
      settle_last();
      start_call(Role::kCommand, user, application);
      call_->head.is_counted = is_new_message;
    }
    if (finish_call(answer, 0, 0)) {
      if (!has_statement) call_->head.usage = {};
      if (has_statement && call_->head.portal != 0) resume_suspended();
      mark(*call_);
      recorder_.record(*call_);
    }
  }
  end_statement(Phase::kBetween);
}

void Session::forget_lock_takers() {
  if (!std::exchange(has_lock_takers_, false)) return;
  const std::lock_guard guard(slot_.lock);
  slot_.lock_takers.clear();
}

void Session::ready(Time arrival, bool is_in_transaction, Time (*clock)()) {
  if (last_ != nullptr) settle_last(commit_start_ != 0 ? clock() : 0);
  if (!is_in_transaction) {
    forget_lock_takers();
    if (recorder_.is_in_transaction()) recorder_.abort_transaction(clock());
  }
  last_bind_ = 0;
  last_answer_.arrival = arrival;
  slot_.is_in_transaction = is_in_transaction;
  slot_.is_tracking = settings_.is_tracking;
  slot_.folds = settings_.folds;
  end_statement(Phase::kBetween);
}

void Session::close(Time now) {
  settle_last();
  for (const Call& call : suspended_) recorder_.record(call);
  suspended_.clear();
  recorder_.abort_transaction(now);
  slot_.end_loops(now, shared_.tables);
  slot_.deliver_parked(shared_.tables);
  slot_.is_in_transaction = false;
  end_statement(Phase::kBetween);
  if (slot_.is_asked) slot_.answer = kNoFingerprint;
  slot_.is_asked = false;
  slot_.pid = 0;
}

}  // namespace rk::stats
