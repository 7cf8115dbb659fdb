#include "core/log/causes/causes.h"

#include <span>
#include <utility>

#include "core/log/causes/deadlock.h"
#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr size_t kPendingBytes = 512;

}  // namespace

void Causes::add_note(EntryPointer note, Interrupt& interrupt) {
  const std::optional<Cause> cause =
      parse_cause(bare_message(note->text.view()), Cause::kStillWaiting, Cause::kTempFile);
  if (!cause) return;
  note->is_call = false;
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
  return pending;
}

void Causes::watch(uint64_t session, const Shared& pending) { watched_[session].push_back(pending); }

// The session's own, from its present statement.
Causes::Shared Causes::last_open(uint64_t session) const {
  constexpr size_t kMaxLookBack = 256;
  const auto found = watched_.find(session);
  if (found == watched_.end()) return nullptr;
  const std::vector<Shared>& all = found->second;
  for (size_t back = 1; back <= std::min(all.size(), kMaxLookBack); ++back) {
    const Shared& pending = all[all.size() - back];
    if (pending->note && pending->note->session == session) return pending;
  }
  return nullptr;
}

void Causes::add_wait(EntryPointer note, const Cause& cause) {
  const uint64_t origin = note->origin;
  const uint64_t session = note->session = mixed(origin, cause.pid);
  const Moment moment{note->time, note->place};
  std::vector<uint64_t> holders;
  if (const auto detail = parse_cause(note->detail.view(), Cause::kHolders, Cause::kHolders)) {
    for (std::string_view rest = detail->text; holders.size() < kMaxHolders; skip(rest, ", ")) {
      const std::optional<uint64_t> pid = take_number(rest);
      if (!pid) break;
      if (*pid != cause.pid) holders.push_back(mixed(origin, *pid));
    }
  }

  Shared wait = last_open(session);
  if (wait && !wait->has_ended && wait->lock == cause.subject && wait->note->waited_ms <= cause.ms) {
    wait->note->time = moment.time;
  } else {
    if (wait) wait->has_ended = true;
    note->note = Entry::kLockWait;
    wait = open(std::move(note));
    wait->lock = cause.subject;
  }
  wait->note->waited_ms = cause.ms;
  wait->has_ended = cause.kind != Cause::kStillWaiting;
  wait->was_acquired = cause.kind == Cause::kAcquired;
  for (const uint64_t holder : holders) add_holder(wait, holder, moment);
}

void Causes::add_holder(const Shared& wait, uint64_t session, Moment moment) {
  std::vector<Holder>& holders = wait->holders;
  if (holders.size() == kMaxHolders || std::ranges::find(holders, session, &Holder::session) != holders.end())
    return;
  holders.push_back({session, moment});
  const Shared other = last_open(session);
  if (other && other->note->note == Entry::kLockWait && !other->has_ended && !other->note->query.empty())
    return name_holder(*wait, session, other->note->query);
  watch(session, wait);
}

void Causes::add_temp_file(EntryPointer note, const Cause& cause) {
  Shared files = note->session_is_shared ? nullptr : last_open(note->session);
  if (!files || files->note->note != Entry::kTempFiles || files->note->query != note->query) {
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
    Shared wait = last_open(session);
    const bool has_failed = &side == sides.data();
    if (wait && (wait->note->note != Entry::kLockWait || wait->was_acquired)) wait = nullptr;
    if (!wait && has_failed) {
      // log_lock_waits is off.
      EntryPointer note = error.companion();
      note->note = Entry::kLockWait;
      note->session = session;
      note->set_query(error.query, interrupt);
      wait = open(std::move(note));
    }
    if (!wait) continue;
    add_holder(wait, holder, {error.time, error.place});
    const auto other = std::ranges::find(sides, side.blocked_by, &DeadlockSide::pid);
    if (other != sides.end() && !other->query.empty()) name_holder(*wait, holder, other->query);
  }
}

void Causes::name_holder(Pending& wait, uint64_t session, std::string_view query) {
  const auto holder = std::ranges::find(wait.holders, session, &Holder::session);
  if (holder != wait.holders.end() && !holder->is_judged)
    add_blocker(wait, *holder, Blocker{std::string(query), false});
}

void Causes::judge(Pending& wait, Holder& holder, const Entry* next) {
  add_blocker(wait, holder,
              blocker_at(holder.moment, {sessions_.last_of(holder.session), next, wait.was_acquired,
                                         sessions_.logs_quick_statements()}));
}

void Causes::add_blocker(Pending& wait, Holder& holder, std::optional<Blocker> blocker) {
  holder.is_judged = true;
  if (!blocker) return;
  wait.bytes += blocker->query.size();
  bytes_ += blocker->query.size();
  wait.note->blockers.push_back(std::move(*blocker));
}

// `next` is the next entry of the note's own session, if there is one.
void Causes::end(Pending& pending, const Entry* next, Interrupt& interrupt) {
  Entry& note = *pending.note;
  pending.awaits_own_session = false;
  std::string_view query = note.query;
  if (note.note == Entry::kTempFiles) {
    query = owner_of_files(note, pending.last_executed, pending.executed_at, next);
  } else if (next != nullptr && (query.empty() ? !next->logged_at_start : query == next->sent_text())) {
    const bool is_same_call = !query.empty() || next->failed || next->duration_ms >= note.waited_ms;
    if (is_same_call) query = next->query;
    // A wait that is cancelled has no last message.
    if (!pending.has_ended && note.waited_ms && next->failed && note.time.is_before(next->time))
      *note.waited_ms += static_cast<double>(next->time.microseconds - note.time.microseconds) / 1000;
  }
  if (query != note.query) note.set_query(query, interrupt);
}

void Causes::observe(const Entry& entry, Interrupt& interrupt) {
  if (entry.failed && !entry.detail.empty()) add_deadlock(entry, interrupt);
  // These two can be of a statement within a function.
  const bool is_clients = !is_any(entry.phase, Phase::kPlan, Phase::kAudit);
  if (!watched_.empty() && is_clients && !entry.session_is_shared) {
    const auto watching = watched_.extract(entry.session);
    for (const Shared& pending : watching ? std::span(watching.mapped()) : std::span<Shared>()) {
      interrupt.advance();
      if (!pending->note) continue;
      if (pending->note->session == entry.session && entry.place < pending->note->place) {
        watch(entry.session, pending);
      } else if (pending->note->session == entry.session) {
        end(*pending, &entry, interrupt);
      }
      for (Holder& holder : pending->holders) {
        if (holder.session == entry.session && !holder.is_judged) judge(*pending, holder, &entry);
      }
      if (!pending->awaits_own_session && std::ranges::all_of(pending->holders, &Holder::is_judged))
        settle(*pending, interrupt);
    }
  }
  sessions_.observe(entry);
  if (bytes_ > kMaxPendingBytes) settle_oldest(kMaxPendingBytes / 2, interrupt);
}

void Causes::settle(Pending& pending, Interrupt& interrupt) {
  if (pending.awaits_own_session) end(pending, nullptr, interrupt);
  for (Holder& holder : pending.holders) {
    if (!holder.is_judged) judge(pending, holder, nullptr);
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
  std::erase_if(watched_, [](const auto& item) { return item.second.empty(); });
}

EntryPointer Causes::take() {
  if (settled_.empty()) return nullptr;
  EntryPointer note = std::move(settled_.front());
  settled_.pop_front();
  return note;
}

}  // namespace rk::log
