#include "core/log/causes/causes.h"

#include <span>
#include <utility>

#include "core/log/calls/clock.h"
#include "core/log/causes/deadlock.h"
#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr size_t kPendingBytes = 512;
// Between two steps of one statement.
constexpr int64_t kMaxGapMicroseconds = 10'000;

uint64_t key_of(uint64_t session, Entry::Note note) { return mixed(session, note); }

double waited_until(const Entry& note, const Timestamp& time) {
  return note.waited_ms.value_or(0) + (note.time.is_before(time) ? ms_between(note.time, time) : 0);
}

}  // namespace

void Causes::add_note(EntryPointer note, Interrupt& interrupt) {
  const std::optional<Cause> cause =
      parse_cause(bare_message(note->text.view()), Cause::kStillWaiting, Cause::kTempFile);
  if (!cause) return;
  note->is_call = false;
  if (cause->kind != Cause::kTempFile) note->validity = Validity::kHeldUp;
  cause->kind == Cause::kTempFile ? add_temp_file(std::move(note), *cause)
                                  : add_wait(std::move(note), *cause);
  if (bytes_ > kMaxPendingBytes) settle_oldest(kMaxPendingBytes / 2, interrupt);
}

Causes::Shared Causes::open(EntryPointer note) {
  const Shared& pending = pending_.emplace_back(std::make_shared<Pending>());
  pending->bytes = kPendingBytes + note->bytes();
  bytes_ += pending->bytes;
  pending->note = std::move(note);
  watch(pending->note->session, pending);
  last_open_[key_of(pending->note->session, pending->note->note)] = pending;
  return pending;
}

void Causes::watch(uint64_t session, const Shared& pending) { watched_[session].push_back(pending); }

// The session's own, from its present statement.
Causes::Shared Causes::last_open(uint64_t session, Entry::Note note) const {
  const auto found = last_open_.find(key_of(session, note));
  return found != last_open_.end() && found->second->awaits_own_session ? found->second : nullptr;
}

// Whether the call that waited still ran `ms_before` the time. The log has no entry of its session since.
bool Causes::is_same_call(const Pending& wait, const Timestamp& time, double ms_before) const {
  const Entry& note = *wait.note;
  if (!wait.has_ended || note.waited_ms >= sessions_.shortest_ms()) return true;
  const LastStatement* last = sessions_.last_of(note.session);
  if (last != nullptr && last->logged_at_start && last->query == note.query) return true;
  const auto before = static_cast<int64_t>(std::min(ms_before, 1e15) * 1000);
  return note.time && !note.time.is_before(time, before + kMaxGapMicroseconds + clock_step(note.time, time));
}

void Causes::add_wait(EntryPointer note, const Cause& cause) {
  const uint64_t origin = note->origin;
  const uint64_t session = note->session = mixed(origin, cause.pid);
  const Moment moment{note->time, note->place};
  const uint64_t serial = note->last_serial;
  std::vector<uint64_t> holders;
  if (const auto detail = parse_cause(note->detail.view(), Cause::kHolders, Cause::kHolders)) {
    for (std::string_view rest = detail->text; holders.size() < kMaxHolders; skip(rest, ", ")) {
      const std::optional<uint64_t> pid = take_number(rest);
      if (!pid) break;
      if (*pid != cause.pid) holders.push_back(mixed(origin, *pid));
    }
  }

  Shared wait = last_open(session, Entry::kLockWait);
  const bool goes_on = wait && !wait->has_ended && wait->lock == cause.subject &&
                       wait->note->waited_ms <= wait->earlier_ms + cause.ms;
  if (!goes_on && wait && wait->was_acquired && wait->note->query == note->query &&
      is_same_call(*wait, moment.time, cause.ms)) {
    wait->earlier_ms = wait->note->waited_ms.value_or(0);
    for (Holder& holder : wait->holders) holder.until_ms = std::min(holder.until_ms, wait->earlier_ms);
  } else if (!goes_on) {
    if (wait) wait->has_ended = true;
    note->note = Entry::kLockWait;
    note->ends_at_its_time = true;
    wait = open(std::move(note));
    wait->threshold_ms = cause.ms;
    wait->began_at = moment.time;
  }
  wait->lock = cause.subject;
  wait->note->time = moment.time;
  wait->note->last_serial = serial;
  wait->note->waited_ms = wait->earlier_ms + cause.ms;
  wait->has_ended = cause.kind != Cause::kStillWaiting;
  wait->was_acquired = cause.kind == Cause::kAcquired;
  // A wait that is logged again may have got a new holder, at some time since it was logged first.
  const bool is_first = !goes_on || wait->holders.empty();
  for (const uint64_t holder : holders) {
    if (is_first || std::ranges::none_of(wait->holders, [&](const Holder& known) {
          return is_any(holder, known.session, known.via);
        }))
      add_roots(
          wait,
          {.session = holder, .moment = moment, .from_ms = wait->earlier_ms, .is_queued = cause.is_of_row});
  }
  if (!goes_on && !wait->has_ended) join_queue(*wait, moment, cause.ms);
  if (wait->was_acquired && !cause.is_of_row) leave_queue(*wait, moment);
}

// A holder that waits itself is a victim, and stands for those that it waits for. In a deadlock there is no
// root.
void Causes::add_roots(const Shared& wait, const Holder& holder) {
  const Shared other = last_open(holder.session, Entry::kLockWait);
  if (!other || other->has_ended) return add_holder(wait, holder);
  bool has_root = false;
  for (const Holder& root : other->holders) {
    if (!root.is_current() || root.session == wait->note->session) continue;
    has_root = true;
    add_holder(wait, {.session = root.session,
                      .moment = holder.moment,
                      .via = root.via != 0 ? root.via : holder.session,
                      .from_ms = holder.from_ms,
                      .is_queued = root.is_queued,
                      .is_judged = root.is_judged && root.blocker && !root.blocker->is_idle,
                      .blocker = root.blocker && !root.blocker->is_idle ? root.blocker : std::nullopt});
  }
  if (has_root) return;
  add_holder(wait, holder);
  if (!holder.is_queued) name_holder(*wait, holder.session, other->note->query);
}

void Causes::add_holder(const Shared& wait, Holder holder) {
  const auto is_same = [&](const Holder& other) {
    return other.session == holder.session && other.is_current();
  };
  if (wait->holders.size() == kMaxHoldersOfCall || std::ranges::any_of(wait->holders, is_same)) return;
  if (!holder.is_judged) watch(holder.session, wait);
  if (holder.via != 0 && holder.via != wait->note->session) watch(holder.via, wait);
  const size_t bytes = sizeof(Holder) + (holder.blocker ? holder.blocker->query.size() : 0);
  wait->bytes += bytes;
  bytes_ += bytes;
  wait->holders.push_back(std::move(holder));
}

// Those that go on, and may have to do with the session.
std::vector<Causes::Shared> Causes::waits_behind(uint64_t session) const {
  constexpr size_t kMaxLookBack = 1024;
  std::vector<Shared> waits;
  const auto found = watched_.find(session);
  if (found == watched_.end()) return waits;
  for (const Shared& wait : std::span(found->second).last(std::min(found->second.size(), kMaxLookBack))) {
    if (wait->note && wait->note->session != session && wait->awaits_own_session && !wait->has_ended)
      waits.push_back(wait);
  }
  return waits;
}

// A holder has begun to wait, `ms` before the moment. From then on, it is to blame no more.
void Causes::join_queue(const Pending& wait, Moment moment, double ms) {
  const uint64_t session = wait.note->session;
  for (const Shared& behind : waits_behind(session)) {
    const auto is_root = [&](const Holder& one) {
      return one.is_current() && one.session != behind->note->session;
    };
    const auto holder = std::ranges::find_if(
        behind->holders, [&](const Holder& one) { return one.session == session && one.is_current(); });
    if (holder == behind->holders.end() || std::ranges::none_of(wait.holders, is_root)) continue;
    const double since = waited_until(*behind->note, moment.time) - ms;
    holder->until_ms =
        holder->is_queued || since < holder->from_ms + behind->threshold_ms ? holder->from_ms : since;
    add_roots(behind, {.session = session, .moment = moment, .from_ms = holder->until_ms});
  }
}

// The first in a queue has got its lock, and so is what the others wait for.
void Causes::leave_queue(const Pending& wait, Moment moment) {
  const uint64_t session = wait.note->session;
  for (const Shared& behind : waits_behind(session)) {
    const double now = waited_until(*behind->note, moment.time);
    bool stood_behind = false;
    for (Holder& holder : behind->holders) {
      if (holder.via != session || !holder.is_current()) continue;
      holder.until_ms = now;
      stood_behind = true;
    }
    if (!stood_behind) continue;
    add_holder(behind, {.session = session,
                        .moment = moment,
                        .from_ms = now,
                        .is_judged = true,
                        .blocker = Blocker{std::string(wait.note->query), std::nullopt}});
  }
}

void Causes::add_temp_file(EntryPointer note, const Cause& cause) {
  Shared files = note->session_is_shared ? nullptr : last_open(note->session, Entry::kTempFiles);
  if (!files || files->note->query != note->query) {
    const auto [last, last_time] = note->session_is_shared ? Calls::Run{} : calls_.last_run(note->session);
    note->note = Entry::kTempFiles;
    files = open(std::move(note));
    if (last != nullptr && (last->phase == Phase::kExecute || files->note->query.empty())) {
      files->last_executed = last->query;
      files->executed_at = last->logged_at_start && !last->failed ? Timestamp{} : last_time;
      files->bytes += last->query.size();
      bytes_ += last->query.size();
    }
  }
  ++files->note->temp_files;
  files->note->temp_bytes += std::min(cause.number, UINT64_MAX - files->note->temp_bytes);
}

void Causes::add_deadlock(const Entry& error, Interrupt& interrupt) {
  const std::vector<DeadlockSide> sides = sides_of_deadlock(error.detail.view(), interrupt);
  for (const DeadlockSide& side : sides) {
    const uint64_t session = mixed(error.origin, side.pid);
    const uint64_t holder = mixed(error.origin, side.blocked_by);
    Shared wait = last_open(session, Entry::kLockWait);
    const bool has_failed = &side == sides.data();
    if (wait && wait->was_acquired) wait = nullptr;
    if (!wait && has_failed) {
      // log_lock_waits is off.
      EntryPointer note = error.companion();
      note->note = Entry::kLockWait;
      note->session = session;
      note->ends_at_its_time = true;
      note->validity = Validity::kHeldUp;
      note->set_query(error.query, interrupt);
      wait = open(std::move(note));
    }
    if (!wait) continue;
    add_holder(wait, {.session = holder, .moment = {error.time, error.place}, .from_ms = wait->earlier_ms});
    const auto other = std::ranges::find(sides, side.blocked_by, &DeadlockSide::pid);
    if (other != sides.end() && !other->query.empty()) name_holder(*wait, holder, other->query);
  }
}

void Causes::name_holder(Pending& wait, uint64_t session, std::string_view query) {
  for (Holder& holder : wait.holders) {
    if (holder.session == session && !holder.is_judged && !query.empty())
      add_blocker(wait, holder, Blocker{std::string(query), false});
  }
}

void Causes::judge(Pending& wait, Holder& holder, const Entry* next) {
  if (holder.is_queued) return add_blocker(wait, holder, std::nullopt);
  add_blocker(wait, holder,
              blocker_at(holder.moment,
                         {sessions_.last_of(holder.session), next, wait.was_acquired || !holder.is_current(),
                          sessions_.logs_quick_statements()}));
}

void Causes::add_blocker(Pending& wait, Holder& holder, std::optional<Blocker> blocker) {
  holder.is_judged = true;
  if (!blocker) return;
  wait.bytes += blocker->query.size();
  bytes_ += blocker->query.size();
  holder.blocker = std::move(blocker);
}

std::string_view Causes::cursor_closed_by(uint64_t session, std::string_view statement,
                                          Interrupt& interrupt) {
  if (!ends_transaction(statement)) return cursors_.query_named_by(session, statement, interrupt);
  const LastStatement* last = sessions_.last_of(session);
  return last != nullptr ? cursors_.slowest_query(session, last->begin_place, interrupt) : "";
}

// `next` is the next entry of the note's own session, if there is one.
std::optional<double> Causes::end(Pending& pending, const Entry* next, Interrupt& interrupt) {
  Entry& note = *pending.note;
  pending.awaits_own_session = false;
  std::string_view query = note.query;
  std::optional<double> failed_after_ms;
  if (note.note == Entry::kTempFiles) {
    query = owner_of_files(note, pending.last_executed, pending.executed_at, next);
    std::string_view cursor = cursor_closed_by(note.session, note.query, interrupt);
    if (cursor.empty()) cursor = cursor_closed_by(note.session, query, interrupt);
    if (!cursor.empty()) query = cursor;
    // The files may be those of the call before.
    if (cursor.empty()) note.validity = Validity::kLikelyValid;
  } else if (next != nullptr &&
             (query.empty() ? !next->logged_at_start : query == next->sent_text() || next->is_lone())) {
    if (!next->is_lone() && (!query.empty() || next->failed || next->duration_ms >= note.waited_ms))
      query = next->query;
    if (next->failed && note.waited_ms && is_same_call(pending, next->time, 0)) {
      const bool has_times = pending.began_at.is_before(next->time);
      failed_after_ms = std::max(
          *note.waited_ms, has_times ? pending.threshold_ms + ms_between(pending.began_at, next->time) : 0);
      // A wait that is cancelled has no last message.
      if (!pending.has_ended && note.time.is_before(next->time)) {
        note.waited_ms = waited_until(note, next->time);
        note.time = next->time;
      }
    }
  }
  if (pending.was_acquired) note.validity = Validity::kLikelyValid;
  if (next != nullptr && next->failed && query == next->query) note.validity = next->validity;
  if (query != note.query) note.set_query(query, interrupt);
  return failed_after_ms;
}

void Causes::observe(Entry& entry, Interrupt& interrupt) {
  if (entry.failed && !entry.detail.empty()) add_deadlock(entry, interrupt);
  // These two can be of a statement within a function.
  const bool is_clients = !is_any(entry.phase, Phase::kPlan, Phase::kAudit);
  if (!watched_.empty() && is_clients && !entry.session_is_shared) {
    const auto watching = watched_.extract(entry.session);
    std::optional<double> failed_after_ms;
    for (const Shared& pending : watching ? std::span(watching.mapped()) : std::span<Shared>()) {
      interrupt.advance();
      if (!pending->note) continue;
      if (pending->note->session == entry.session && entry.place < pending->note->place) {
        watch(entry.session, pending);
      } else if (pending->note->session == entry.session && pending->awaits_own_session) {
        failed_after_ms = std::max(failed_after_ms, end(*pending, &entry, interrupt));
      }
      for (Holder& holder : pending->holders) {
        if (holder.session == entry.session && !holder.is_judged) judge(*pending, holder, &entry);
      }
      if (!pending->awaits_own_session && std::ranges::all_of(pending->holders, &Holder::is_judged))
        settle(*pending, interrupt);
    }
    if (failed_after_ms && !entry.is_lone()) entry.duration_ms = failed_after_ms;
  }
  sessions_.observe(entry);
  if (bytes_ > kMaxPendingBytes) settle_oldest(kMaxPendingBytes / 2, interrupt);
}

void Causes::settle(Pending& pending, Interrupt& interrupt) {
  if (pending.awaits_own_session) end(pending, nullptr, interrupt);
  for (Holder& holder : pending.holders) {
    if (!holder.is_judged) judge(pending, holder, nullptr);
  }
  const double waited_ms = pending.note->waited_ms.value_or(0);
  for (Holder& holder : std::exchange(pending.holders, {})) {
    if (!holder.blocker || holder.blocker->query.empty()) continue;
    holder.blocker->ms = std::min(holder.until_ms, waited_ms) - holder.from_ms;
    // A turn in a queue that is this short would not have been logged as a wait.
    if (holder.blocker->ms >= pending.threshold_ms * 0.9)
      pending.note->blockers.push_back(std::move(*holder.blocker));
  }
  // The rest is freed once it is the oldest.
  bytes_ -= std::exchange(pending.bytes, kPendingBytes) - kPendingBytes;
  pending.last_executed = {};
  settled_.push_back(std::move(pending.note));
}

void Causes::settle_oldest(size_t bytes_to_keep, Interrupt& interrupt) {
  const auto is_settled = [](const Shared& pending) { return !pending->note; };
  const auto forget_settled = [&] { bytes_ -= kPendingBytes * std::erase_if(pending_, is_settled); };
  forget_settled();
  size_t freed = 0;
  for (const Shared& pending : pending_) {
    if (bytes_ - freed <= bytes_to_keep) break;
    interrupt.advance();
    settle(*pending, interrupt);
    freed += kPendingBytes;
  }
  forget_settled();
  for (auto& [session, all] : watched_) std::erase_if(all, is_settled);
  std::erase_if(last_open_, [&](const auto& item) { return is_settled(item.second); });
  std::erase_if(watched_, [](const auto& item) { return item.second.empty(); });
}

EntryPointer Causes::take() {
  if (settled_.empty()) return nullptr;
  EntryPointer note = std::move(settled_.front());
  settled_.pop_front();
  return note;
}

}  // namespace rk::log
