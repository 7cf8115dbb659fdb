#include "core/log/calls/calls.h"

#include <cstring>
#include <utility>

#include "core/log/calls/clock.h"
#include "core/log/lines/text.h"
#include "core/log/messages/wordings.h"

namespace rk::log {
namespace {

using enum Phase;

constexpr size_t kOpenCallsOfSession = 4;
constexpr size_t kOpenCallsOfSharedSession = 64;
constexpr size_t kSessionBytes = 256;

// Between two phases of one call, beyond the later one's duration. %t gives whole seconds.
constexpr int64_t kMaxPauseMicroseconds = 2'000'000;

// The most telling first.
constexpr Phase kPhaseRanks[] = {kStatement, kExecute, kPlan, kAudit, kError, kBind, kFetch, kParse};

Phase most_telling(unsigned phases) {
  return *std::ranges::find_if(kPhaseRanks, [&](Phase phase) { return (phases & phase_bits(phase)) != 0; });
}

bool holds_several_statements(std::string_view query) {
  const size_t semicolon = query.find(';');
  return semicolon != kNotFound && query.find_first_not_of("; \t\r\n", semicolon) != kNotFound;
}

// Newer versions of pgaudit give only the one statement, without what surrounds it.
bool tells_of(const Entry& detail, const Entry& whole) {
  if (detail.query == whole.query || detail.query == whole.sent_text()) return true;
  if (detail.phase != kAudit || detail.audit_substatement > 1 || whole.phase == kAudit) return false;
  const std::string_view text = whole.sent_text();
  return memmem(text.data(), text.size(), detail.query.data(), detail.query.size()) != nullptr;
}

// With a threshold, the bind of one call and the execute of a much later one can be all that is logged.
bool starts_soon_after(const Timestamp& earlier, const Entry& entry) {
  const auto running = static_cast<int64_t>(entry.duration_ms.value_or(0) * 1000);
  return !earlier.is_before(entry.time, running + kMaxPauseMicroseconds);
}

// The server logs no duration for a call that fails. With the extended protocol, an error that comes before
// the run is that of a later call.
void time_failure(Entry& error, const Entry& start, const Timestamp& started) {
  constexpr int64_t kLeastMicroseconds = 10'000;
  if (error.session_is_shared ||
      (start.phase != kStatement && !is_run_error(bare_message(error.error.view()))))
    return;
  if (started.is_before(error.time, std::max(kLeastMicroseconds, clock_step(started, error.time))))
    error.duration_ms = ms_between(started, error.time);
}

}  // namespace

bool Calls::can_follow_audit(const Call& call, const Entry& audit) {
  const Entry& first = *call.entry;
  if (!call.has(kAudit)) return !call.has(kError) && (!call.has_ended || first.logged_at_start);
  if (first.audit_statement != audit.audit_statement) {
    return call.is_open_statement() && holds_several_statements(first.sent_text());
  }
  // Every session counts its statements from 1, so the very same record is another session's.
  if (audit.session_is_shared && audit.audit_object == first.audit_object) return false;
  // A record for a further table or function, and not for a further run of a statement within a function.
  return first.audit_substatement == audit.audit_substatement || first.audit_substatement <= 1;
}

bool Calls::can_follow(const Call& call, const Entry& entry) {
  switch (entry.phase) {
    case kParse:
      return false;
    case kBind:
      return call.has_only(kParse, kAudit) && starts_soon_after(call.last_time, entry);
    case kExecute:
      return call.has_only(kParse, kBind, kAudit, kPlan) && starts_soon_after(call.last_time, entry);
    case kStatement:
      return call.has_only(kAudit, kPlan) && callers_of(*call.entry).empty() &&
             starts_soon_after(call.last_time, entry);
    case kFetch:
      return call.has(kExecute, kFetch) && !call.has(kError);
    case kError:
      return !call.has_ended;
    case kPlan:
      if (!call.has_only(kAudit) && !callers_of(entry).empty()) return false;
      return !call.has(kError) && (!call.has(kPlan) || call.is_open_statement()) && !call.has_only(kParse);
    case kAudit:
      return can_follow_audit(call, entry);
  }
  return false;
}

// The newest call that fits. An execute takes one that is only parsed last, as another bind may be waiting.
std::optional<size_t> Calls::find_call(std::span<const Call> calls, const Entry& entry,
                                       Interrupt& interrupt) {
  std::optional<size_t> second_best;
  for (size_t index = calls.size(); index-- > 0;) {
    const Call& call = calls[index];
    if (!can_follow(call, entry)) continue;
    interrupt.advance(call.entry->query.size() + 1);
    if (!tells_of(entry, *call.entry) && !tells_of(*call.entry, entry)) continue;
    if (entry.phase != kExecute || !entry.session_is_shared || call.has(kBind)) return index;
    if (!second_best) second_best = index;
  }
  return second_best;
}

void Calls::note(Call& call, const Entry& entry) {
  call.phases |= phase_bits(entry.phase);
  call.last_time = entry.time;
  call.has_ended |=
      is_any(entry.phase, kError, kPlan) || (is_any(entry.phase, kStatement, kExecute) && entry.duration_ms);
  call.has_run_time |= is_any(entry.phase, kStatement, kExecute, kAudit) && entry.duration_ms;
  if (entry.phase == kFetch) call.has_ended = entry.duration_ms.has_value();
  if (entry.phase == kPlan) call.plan_ms = call.plan_ms.value_or(0) + entry.duration_ms.value_or(0);
}

void Calls::join_extras(Call& call, Entry& entry) {
  Entry& first = *call.entry;
  first.has_extras = true;
  first.repeated_ms += entry.repeated_ms;
  if (entry.is_cursor_fetch || (first.detail.empty() && !entry.failed)) std::swap(first.detail, entry.detail);
  first.is_cursor_fetch |= entry.is_cursor_fetch;
  if (!entry.failed) return;
  first.failed = true;
  first.syntax_error = entry.syntax_error;
  if (!call.has(kParse, kBind, kExecute)) first.validity = entry.validity;
  first.set_sqlstate(entry.sqlstate);
  std::swap(first.error, entry.error);
  std::swap(first.context, entry.context);
}

void Calls::join(Call& call, Entry& entry) {
  if (entry.has_extras) join_extras(call, entry);
  note(call, entry);
  Entry& first = *call.entry;
  if (entry.duration_ms && entry.phase != kPlan)
    first.duration_ms = first.duration_ms.value_or(0) + *entry.duration_ms;
  first.ends_at_its_time = false;
  first.last_serial = entry.last_serial;
  if (first.query_id == 0) first.query_id = entry.query_id;
  if (entry.phase == kAudit && first.audit_statement != entry.audit_statement) {
    first.audit_statement = entry.audit_statement;
    first.audit_substatement = entry.audit_substatement;
    first.audit_object = entry.audit_object;
  }
  if (!is_any(entry.phase, kStatement, kExecute)) return;
  first.phase = entry.phase;
  first.logged_at_start = entry.logged_at_start;
  first.end_place = entry.end_place;
  first.query = entry.query;
  first.truncated = entry.truncated;
  std::swap(first.text, entry.text);
  std::swap(first.part, entry.part);
}

// `call` is the one that the entry is about to join, if any.
void Calls::find_repeated_time(Session& session, const Call* call, Entry& entry) {
  const bool is_plan = entry.phase == kPlan;
  if (is_plan && call != nullptr && call->has_run_time) return;
  const auto surrounds = [&](const Call& other) { return other.entry->end_place > entry.place; };
  open_bytes_ -= session.inner_plans.bytes();
  // A statement that is logged at its start comes first, with its duration.
  entry.repeated_ms = is_plan && !entry.session_is_shared && std::ranges::any_of(session.calls, surrounds)
                          ? entry.duration_ms.value_or(0)
                          : session.inner_plans.take_those_within(entry);
  if (is_plan && entry.repeated_ms != entry.duration_ms && (call == nullptr || call->has_only(kAudit)))
    session.inner_plans.add(entry);
  open_bytes_ += session.inner_plans.bytes();
  entry.has_extras |= entry.repeated_ms > 0;
}

void Calls::add(EntryPointer entry, Interrupt& interrupt) {
  // Nothing can follow a simple query that was logged at its end.
  const bool is_last = entry->phase == kStatement && !entry->logged_at_start;
  const auto slot = is_last ? sessions_.find(entry->session) : sessions_.try_emplace(entry->session).first;
  if (slot == sessions_.end()) return ended_.push_back(std::move(entry));
  Session& session = slot->second;
  if (session.last_use == 0) open_bytes_ += kSessionBytes;
  session.last_use = ++uses_;

  const std::optional<size_t> index = find_call(session.calls, *entry, interrupt);
  if (entry->has_extras || !session.inner_plans.empty()) {
    const Call* call = index ? &session.calls[*index] : nullptr;
    if (entry->failed && call != nullptr && call->entry->logged_at_start)
      time_failure(*entry, *call->entry, call->last_time);
    find_repeated_time(session, call, *entry);
  }
  if (index) {
    Call& call = session.calls[*index];
    join(call, *entry);
    open_bytes_ -= std::exchange(call.bytes, call.entry->bytes() + sizeof(Call));
    open_bytes_ += call.bytes;
    queue_.recycle(std::move(entry));
    if (is_last) close_statement(session, *index, interrupt);
  } else if (is_last) {
    ended_.push_back(std::move(entry));
  } else {
    open(session, std::move(entry));
  }
  if (open_bytes_ > kMaxOpenBytes) close_oldest(kMaxOpenBytes / 2, interrupt);
}

void Calls::open(Session& session, EntryPointer entry) {
  make_room(session, *entry);
  Call& call = session.calls.emplace_back();
  call.bytes = entry->bytes() + sizeof(Call);
  open_bytes_ += call.bytes;
  note(call, *entry);
  if (entry->phase == kPlan) entry->duration_ms.reset();
  if (entry->failed) entry->ends_at_its_time = entry->duration_ms.has_value();
  call.entry = std::move(entry);
}

// Each of several statements that were sent together has had a plan or an audit record of its own.
void Calls::close_statement(Session& session, size_t index, Interrupt& interrupt) {
  std::vector<Call>& calls = session.calls;
  const Entry& statement = *calls[index].entry;
  for (; holds_several_statements(statement.sent_text()); --index) {
    const std::optional<size_t> part = find_call(std::span(calls).first(index), statement, interrupt);
    if (!part) break;
    open_bytes_ -= calls[*part].bytes;
    calls.erase(calls.begin() + static_cast<ptrdiff_t>(*part));
  }
  close(session, index);
}

// The statements within a function must not push out the call that runs them.
void Calls::make_room(Session& session, const Entry& entry) {
  if (session.calls.size() < (entry.session_is_shared ? kOpenCallsOfSharedSession : kOpenCallsOfSession))
    return;
  const auto may_be_nested = [](const Call& call) {
    return call.has_only(kPlan) || (call.entry->phase == kAudit && call.entry->audit_substatement > 1);
  };
  const auto nested = std::ranges::find_if(session.calls, may_be_nested);
  close(session, nested != session.calls.end() ? nested - session.calls.begin() : 0);
}

void Calls::close(Session& session, size_t index) {
  Call& call = session.calls[index];
  Entry& entry = *call.entry;
  entry.phase = most_telling(call.phases);
  entry.is_call = !is_any(entry.phase, kFetch, kParse);
  // Parse and bind come on top of the plan's time, while that of a statement or an execute includes it.
  if (call.plan_ms && !call.has_run_time) entry.duration_ms = entry.duration_ms.value_or(0) + *call.plan_ms;
  open_bytes_ -= call.bytes;
  ended_.push_back(std::move(call.entry));
  session.calls.erase(session.calls.begin() + static_cast<ptrdiff_t>(index));
}

void Calls::close_oldest(size_t bytes_to_keep, Interrupt& interrupt) {
  std::vector<std::pair<uint64_t, uint64_t>> by_age;
  by_age.reserve(sessions_.size());
  for (const auto& [key, session] : sessions_) by_age.emplace_back(session.last_use, key);
  std::ranges::sort(by_age);
  for (const auto& [last_use, key] : by_age) {
    if (open_bytes_ <= bytes_to_keep) break;
    interrupt.advance();
    Session& session = sessions_[key];
    // The newest call of all stays open even if it is large, as its next phase is sure to come.
    const size_t kept = bytes_to_keep > 0 && last_use == uses_;
    while (session.calls.size() > kept) close(session, 0);
    if (kept != 0) break;
    open_bytes_ -= kSessionBytes + session.inner_plans.bytes();
    sessions_.erase(key);
  }
}

Calls::Run Calls::last_run(uint64_t session) const {
  const auto found = sessions_.find(session);
  if (found == sessions_.end()) return {};
  const std::vector<Call>& calls = found->second.calls;
  const auto last = std::find_if(calls.rbegin(), calls.rend(),
                                 [](const Call& call) { return call.has(kStatement, kExecute, kError); });
  return last != calls.rend() ? Run{last->entry.get(), last->last_time} : Run{};
}

void Calls::doubt_last_start(const Entry& error) {
  const auto found = sessions_.find(error.session);
  if (found == sessions_.end() || found->second.calls.empty()) return;
  const Call& call = found->second.calls.back();
  if (!call.is_open_statement() || call.has_ended) return;
  call.entry->has_extras = true;
  call.entry->validity = std::max(error.validity, Validity::kParses);
}

EntryPointer Calls::take() {
  if (ended_.empty()) return nullptr;
  EntryPointer entry = std::move(ended_.front());
  ended_.pop_front();
  return entry;
}

}  // namespace rk::log
