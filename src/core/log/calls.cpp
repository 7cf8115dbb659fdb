#include "core/log/calls.h"

#include <cstring>
#include <utility>

#include "core/log/text.h"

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

template <class... Phases>
constexpr unsigned bits(Phases... phases) {
  return ((1U << static_cast<unsigned>(phases)) | ...);
}

Phase most_telling(unsigned phases) {
  return *std::ranges::find_if(kPhaseRanks, [&](Phase phase) { return (phases & bits(phase)) != 0; });
}

bool holds_several_statements(std::string_view query) {
  const size_t semicolon = query.find(';');
  return semicolon != kNotFound && query.find_first_not_of("; \t\r\n", semicolon) != kNotFound;
}

// What the client sent, where an EXECUTE has been given its prepared text.
std::string_view sent_text(const Entry& entry) {
  return entry.phase == kStatement ? entry.text.view() : entry.query;
}

// Newer versions of pgaudit give only the one statement, without what surrounds it.
bool tells_of(const Entry& detail, const Entry& whole) {
  if (detail.query == whole.query || detail.query == sent_text(whole)) return true;
  if (detail.phase != kAudit || detail.audit_substatement > 1 || whole.phase == kAudit) return false;
  const std::string_view text = sent_text(whole);
  return memmem(text.data(), text.size(), detail.query.data(), detail.query.size()) != nullptr;
}

// With a threshold, the bind of one call and the execute of a much later one can be all that is logged.
bool starts_soon_after(const Timestamp& earlier, const Entry& entry) {
  const auto running = static_cast<int64_t>(entry.duration_ms.value_or(0) * 1000);
  return !earlier.is_before(entry.time, running + kMaxPauseMicroseconds);
}

}  // namespace

bool Calls::can_join(const Call& call, const Entry& entry) const {
  const Entry& first = *call.entry;
  const auto has = [&](auto... phases) { return (call.phases & bits(phases...)) != 0; };
  const auto has_only = [&](auto... phases) { return (call.phases & ~bits(phases...)) == 0; };
  const bool is_open_statement = first.phase == kStatement && first.logged_at_start;
  const bool is_reversed = descents_ > 0;
  bool can_follow = false;
  switch (entry.phase) {
    case kParse:
      can_follow = is_reversed && !has(kParse, kStatement);
      break;
    case kBind:
      can_follow = is_reversed ? !has(kParse, kBind, kStatement)
                               : has_only(kParse, kAudit) && starts_soon_after(call.last_time, entry);
      break;
    case kExecute:
      can_follow = is_reversed
                       ? has_only(kFetch, kPlan)
                       : has_only(kParse, kBind, kAudit, kPlan) && starts_soon_after(call.last_time, entry);
      break;
    case kStatement:
      can_follow = has_only(kAudit, kPlan) && starts_soon_after(call.last_time, entry);
      break;
    case kFetch:
      can_follow = has(kExecute, kFetch) && !has(kError);
      break;
    case kError:
      can_follow = !call.has_ended;
      break;
    case kPlan:
      can_follow = !has(kError) && (!has(kPlan) || is_open_statement) && !has_only(kParse);
      break;
    case kAudit:
      if (has(kAudit) && first.audit_statement == entry.audit_statement) {
        // A row for a further table or function, and not a further run of a statement within a function.
        can_follow = first.audit_substatement == entry.audit_substatement || first.audit_substatement <= 1;
      } else {
        can_follow = has(kAudit) ? is_open_statement && holds_several_statements(sent_text(first))
                                 : !has(kError) && (!call.has_ended || first.logged_at_start);
      }
      break;
  }
  return can_follow && (tells_of(entry, first) || tells_of(first, entry));
}

void Calls::note(Call& call, const Entry& entry) {
  call.phases |= bits(entry.phase);
  call.last_time = entry.time;
  call.has_ended |=
      is_any(entry.phase, kError, kPlan) || (is_any(entry.phase, kStatement, kExecute) && entry.duration_ms);
  if (entry.phase == kFetch) call.has_ended = entry.duration_ms.has_value();
  if (entry.phase == kPlan) call.plan_ms = call.plan_ms.value_or(0) + entry.duration_ms.value_or(0);
}

void Calls::join(Call& call, Entry& entry) {
  note(call, entry);
  Entry& first = *call.entry;
  if (entry.duration_ms && entry.phase != kPlan)
    first.duration_ms = first.duration_ms.value_or(0) + *entry.duration_ms;
  if (first.query_id == 0) first.query_id = entry.query_id;
  if (entry.phase == kAudit && first.audit_statement != entry.audit_statement) {
    first.audit_statement = entry.audit_statement;
    first.audit_substatement = entry.audit_substatement;
  }
  if (entry.failed) {
    first.failed = true;
    first.syntax_error = entry.syntax_error;
    first.set_sqlstate(entry.sqlstate);
  }
  if (!is_any(entry.phase, kStatement, kExecute)) return;
  first.phase = entry.phase;
  first.logged_at_start = entry.logged_at_start;
  first.query = entry.query;
  first.truncated = entry.truncated;
  std::swap(first.text, entry.text);
  std::swap(first.part, entry.part);
}

void Calls::add(EntryPointer entry, Interrupt& interrupt) {
  if (!entry->set_aside) {
    descents_ = std::clamp(
        descents_ + entry->time.is_before(last_time_) - 2 * last_time_.is_before(entry->time), -16, 16);
    last_time_ = entry->time;
  }
  // Nothing can follow a simple query that was logged at its end.
  const bool is_last = entry->phase == kStatement && !entry->logged_at_start;
  const auto slot = is_last ? sessions_.find(entry->session) : sessions_.try_emplace(entry->session).first;
  if (slot == sessions_.end()) return ended_.push_back(std::move(entry));
  Session& session = slot->second;
  if (session.last_use == 0) open_bytes_ += kSessionBytes;
  session.last_use = ++uses_;

  std::vector<Call>& calls = session.calls;
  const auto find_call = [&](size_t end, const Entry& wanted) {
    while (end > 0 && !can_join(calls[end - 1], wanted)) {
      interrupt.advance(std::min(calls[--end].entry->query.size(), wanted.query.size()) + 1);
    }
    return end;
  };
  if (size_t end = find_call(calls.size(), *entry); end > 0) {
    join(calls[end - 1], *entry);
    queue_.recycle(std::move(entry));
    if (is_last) {
      // Each statement in it had a plan or an audit record of its own.
      for (size_t other = 0; holds_several_statements(sent_text(*calls[end - 1].entry)) &&
                             (other = find_call(end - 1, *calls[end - 1].entry)) > 0;
           --end) {
        open_bytes_ -= calls[other - 1].bytes;
        calls.erase(calls.begin() + static_cast<ptrdiff_t>(other - 1));
      }
      close(session, end - 1);
    }
  } else if (is_last) {
    ended_.push_back(std::move(entry));
  } else {
    make_room(session, *entry);
    Call& call =
        calls.emplace_back(Call{.entry = nullptr, .last_time = {}, .bytes = entry->bytes() + sizeof(Call)});
    note(call, *entry);
    if (entry->phase == kPlan) entry->duration_ms.reset();
    call.entry = std::move(entry);
    open_bytes_ += call.bytes;
  }
  if (open_bytes_ > kMaxOpenBytes) close_oldest(kMaxOpenBytes / 2, interrupt);
}

// The statements within a function must not push out the call that runs them.
void Calls::make_room(Session& session, const Entry& entry) {
  if (session.calls.size() < (entry.session_is_shared ? kOpenCallsOfSharedSession : kOpenCallsOfSession))
    return;
  const auto may_be_nested = [](const Call& call) {
    return call.phases == bits(kPlan) || (call.entry->phase == kAudit && call.entry->audit_substatement > 1);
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
  const bool has_run_time = is_any(entry.phase, kStatement, kExecute) && entry.duration_ms;
  if (call.plan_ms && !has_run_time) entry.duration_ms = entry.duration_ms.value_or(0) + *call.plan_ms;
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
    open_bytes_ -= kSessionBytes;
    sessions_.erase(key);
  }
}

EntryPointer Calls::take() {
  if (ended_.empty()) return nullptr;
  EntryPointer entry = std::move(ended_.front());
  ended_.pop_front();
  return entry;
}

}  // namespace rk::log
