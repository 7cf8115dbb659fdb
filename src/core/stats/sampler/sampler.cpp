#include "core/stats/sampler/sampler.h"

#include "core/stats/session/session.h"

namespace rk::stats {
namespace {

using State = Activity::State;

// Shorter pauses are what any client takes between two statements.
constexpr Time kLongPause = 150 * kMillisecond;
// A statement that passes no hook for long can wait behind many sessions in turn.
constexpr size_t kMostUnplaced = 32;

bool waits_for_lock(const Activity& activity) { return activity.state >= State::kWaitsForLock; }

}  // namespace

uint64_t Sampler::shape_in(uint32_t number) const {
  Slot& slot = shared_.slots[number];
  const std::lock_guard guard(slot.lock);
  return slot.phase == Phase::kRunning ? slot.shown.fingerprint : kNoFingerprint;
}

bool Sampler::wants_locks(std::span<const Activity> activities, Time now) const {
  constexpr Time kRestForEachLock = 25;
  return std::ranges::any_of(activities, waits_for_lock) &&
         std::abs(now - last_look_) >= static_cast<Time>(lock_count_) * kRestForEachLock;
}

Sampler::Holder Sampler::holder_of(Blocker blocker, uint32_t database,
                                   const std::unordered_map<int32_t, Slot*>& slots) const {
  const auto found = slots.find(blocker.pid);
  if (found == slots.end())
    return {{kNoFingerprint, database},
            blocker.pid == 0 ? "prepared transaction" : "background process",
            nullptr};
  if (const auto next = slots.find(blocker.next_pid); next != slots.end() && blocker.tables.size() > 1) {
    const std::lock_guard guard(next->second->lock);
    blocker.narrow_to(next->second->shown.fingerprint, next->second->lock_takers.all());
  }
  Slot& slot = *found->second;
  const std::lock_guard guard(slot.lock);
  const LockTakers::Taker* taker = blocker.taker_among(slot.lock_takers.all());
  const Sender* sender = taker != nullptr ? slot.lock_takers.find_sender(taker->sender_id) : nullptr;
  std::string label = slot.phase != Phase::kBetween ? "active"
                      : slot.is_in_transaction      ? "idle in transaction"
                                                    : "idle";
  return {slot.key_of(taker != nullptr ? taker->fingerprint : slot.shown.fingerprint),
          std::move(label.append((sender != nullptr ? *sender : slot.sender).label())), &slot};
}

void Sampler::see_locks(std::span<const Lock> locks, Time now) {
  last_look_ = now;
  lock_count_ = locks.size();
  const std::unordered_map<int32_t, Blocker> blockers = find_blockers(locks);
  std::unordered_map<int32_t, Slot*> slots;
  for (const auto& [waiter, blocker] : blockers) slots[blocker.pid] = slots[blocker.next_pid] = nullptr;
  for (Slot& slot : shared_.slots) {
    if (const auto found = slots.find(slot.pid); slot.pid != 0 && found != slots.end()) found->second = &slot;
  }
  std::erase_if(slots, [](const auto& item) { return item.second == nullptr; });
  for (size_t number = 0; number < watches_.size(); ++number) {
    const Slot& slot = shared_.slots[number];
    Watch& watch = watches_[number];
    const auto found = slot.pid != 0 ? blockers.find(slot.pid) : blockers.end();
    watch.holder = found != blockers.end() ? std::optional(holder_of(found->second, slot.database, slots))
                                           : std::nullopt;
    if (watch.holder && watch.waiting_serial != slot.serial) watch.waited = 0;
    if (watch.holder) watch.waiting_serial = slot.serial;
  }
}

// Shows the statement in its slot, as the session itself will once it has the lock.
void Sampler::read_letter(size_t number, const Settings& settings, Time now) {
  Slot& slot = shared_.slots[number];
  const Letter letter = shared_.mailbox->read(slot.letter.exchange(0));
  if (letter.serial != slot.serial) return;
  const Encoding encoding(slot.encoding_family);
  Interrupt never;
  const Unhooked statement = find_unhooked(letter.text, never);
  Call call;
  call.user.set(SourceKind(kUserKind), letter.user, encoding);
  call.application.set(SourceKind(kApplicationKind), letter.application, encoding);
  call.tags.clear();
  call.tags.read(statement.text, *settings.tags, encoding, never);
  call.head.role = statement.role;
  if (!statement.text.empty())
    call.head.fingerprint = fingerprint_of(statement.text, slot.folds, false, never);
  const Key key = slot.key_of(call.head.fingerprint);
  Table& table = shared_.tables.shapes;
  if (slot.is_tracking && !key.is_rest() && table.listing_of(key) == Table::Listing::kNone)
    list_shape(table, slot, key.fingerprint, statement.text, false, now, never);

  const std::lock_guard guard(slot.lock);
  if (letter.serial != slot.serial || slot.phase == Phase::kRunning) return;
  // No text means that it commits the statement that it shows already.
  if (letter.text.empty() && slot.phase == Phase::kEnding) {
    slot.shown.can_be_limited = false;
  } else {
    slot.show(call, letter.arrival, false);
  }
  slot.phase = Phase::kQueued;
  watches_[number].queued_serial = letter.serial;
  watches_[number].answer = slot.shown.fingerprint;
}

void Sampler::add(const Key& shape, const Wait& wait, Time now) {
  const Mention mention = Mention::of(kWait, wait.blocker, wait.label);
  shared_.tables.shapes.add({.key = shape, .now = now, .figures = wait.figures, .mentions = {&mention, 1}});
}

// It also charges the blocker.
Sampler::Wait Sampler::wait_of(const Activity& activity, Time now, Time elapsed) {
  const Slot& slot = shared_.slots[activity.slot];
  Watch& watch = watches_[activity.slot];
  Wait wait{kNoFingerprint, activity.wait_type != nullptr ? activity.wait_type : "CPU", {}};
  wait.label.append(1, '\0').append(activity.wait_event != nullptr ? activity.wait_event : "");
  wait.figures[kWaitTime] = elapsed;
  wait.figures[kBusyTime] = activity.is_worker ? 0 : elapsed;
  if (!waits_for_lock(activity)) return wait;
  wait.figures[kLockTime] = elapsed;
  if (!watch.holder || watch.waiting_serial != slot.serial) return wait;
  const Holder& holder = *watch.holder;
  wait.blocker = holder.shape.fingerprint;
  wait.label.append(1, '\0').append(holder.label);
  const Mention sender = Mention::of(kSender, 0, holder.label);
  Update blame{.key = holder.shape, .now = now, .mentions = {&sender, 1}};
  blame.figures[kBlockingTime] = elapsed;
  blame.figures[kMaxBlockedTime] = watch.waited += elapsed;
  shared_.tables.shapes.add(blame);
  if (holder.slot != nullptr) watches_[holder.slot - shared_.slots.data()].last_blocked_others = now;
  return wait;
}

void Sampler::sample_work(const Activity& activity, Time now, Time elapsed, const Limits& limits) {
  Slot& slot = shared_.slots[activity.slot];
  Watch& watch = watches_[activity.slot];
  Shown shown;
  bool is_known;
  {
    const std::lock_guard guard(slot.lock);
    const Phase phase = slot.phase;
    // After one Execute of a pipeline, a wait for a table is more likely that of the next statement.
    is_known =
        phase != Phase::kBetween && !(phase == Phase::kEnding && activity.state == State::kWaitsForTable);
    if (phase == Phase::kEnding && activity.state == State::kWaitsForLock &&
        slot.commit_waits_since <= slot.last_end)
      slot.commit_waits_since = std::max<Time>(now - elapsed / 2, slot.last_end + 1);
    shown = slot.shown;
    // EXECUTE, and a query of a view or of partitions, have passed a hook when they queue for a table.
    const bool queues_late = phase == Phase::kRunning && activity.state == State::kWaitsForTable;
    shown.can_be_limited &= phase == Phase::kQueued || (queues_late && !activity.is_worker);
    if (queues_late) watch.queued_serial = shown.serial;
    // The session may have gone on since its wait was read.
    if (activity.shape != kNoFingerprint &&
        (phase != Phase::kRunning || shown.fingerprint != activity.shape)) {
      shown = {.fingerprint = activity.shape, .arrival = now, .sources = {}};
      is_known = true;
    }
    if (!is_known && activity.is_worker) return;
    if (!is_known) slot.is_asked = true;
  }
  const bool is_blocked =
      shown.can_be_limited && std::ranges::any_of(limits.items(), [&](const Limit& limit) {
        return limit.sessions == 0 && limit.matches(shown.fingerprint, shown.sources);
      });
  if (is_blocked) slot.doomed_serial = uint64_t{watch.queued_serial} + 1;
  if (waits_for_lock(activity) && (is_blocked || !is_known)) to_signal_.push_back(activity.slot);
  if (!slot.is_tracking) return;
  Wait wait = wait_of(activity, now, elapsed);
  if (is_known) {
    wait.figures[kMaxTime] = std::max<Time>(now - shown.arrival, 0);
    return add(slot.key_of(shown.fingerprint), wait, now);
  }
  auto same = std::ranges::find_if(watch.unplaced, [&](const Wait& earlier) {
    return earlier.blocker == wait.blocker && earlier.label == wait.label;
  });
  if (same == watch.unplaced.end() && watch.unplaced.size() == kMostUnplaced) --same;
  if (same != watch.unplaced.end()) return same->figures.add(wait.figures);
  watch.unplaced.push_back(std::move(wait));
  watch.database = slot.database;
}

// Of a session that waits for its client.
void Sampler::sample_rest(size_t number, Time now) {
  Slot& slot = shared_.slots[number];
  Watch& watch = watches_[number];
  const Time last_end = slot.last_end;
  if (slot.loops.has_runs() && now - last_end > Loops::kLongestPause) slot.end_loops(now, shared_.tables);
  if (!slot.is_in_transaction || !slot.is_tracking || now - last_end < kLongPause) return;
  // Time before the worker began to watch, or that a step of the clock made up, is left out.
  const Time from = std::max({std::exchange(watch.paused_until, now), last_end, now - kSecond / 2});
  // A pause in which others wait for it is told as a lock.
  if (from >= now || watch.last_blocked_others >= from) return;
  std::unique_lock guard(slot.lock);
  const Sender sender = slot.sender;
  const Key shape = slot.key_of(slot.shown.fingerprint);
  guard.unlock();
  const Mention mention = Mention::of(kSender, 0, sender.label());
  Update pause{.key = shape, .now = now, .mentions = {&mention, 1}};
  pause.figures[kPauseTime] = now - from;
  shared_.tables.shapes.add(pause);
}

// Samples of a statement wait for its shape, which its session or its letter tells.
void Sampler::place(size_t number, Time now) {
  Slot& slot = shared_.slots[number];
  Watch& watch = watches_[number];
  std::optional<uint64_t> shape = std::exchange(watch.answer, std::nullopt);
  if (watch.unplaced.empty()) return;
  if (!shape) {
    const std::lock_guard guard(slot.lock);
    if (slot.is_asked) return;
    shape = slot.answer;
  }
  for (const Wait& wait : watch.unplaced) add({*shape, watch.database}, wait, now);
  watch.unplaced.clear();
}

std::span<const uint32_t> Sampler::sample(std::span<const Activity> activities, Time now, Time elapsed,
                                          const Settings& settings) {
  to_signal_.clear();
  shared_.mailbox->empty_with([&] {
    for (size_t number = 0; number < watches_.size(); ++number) {
      if (shared_.slots[number].letter != 0) read_letter(number, settings, now);
    }
  });
  for (size_t number = 0; number < watches_.size(); ++number) place(number, now);
  for (const Activity& activity : activities) {
    Slot& slot = shared_.slots[activity.slot];
    if (slot.pid == 0) continue;
    slot.deliver_parked(shared_.tables);
    // COPY reads from its client in the middle of a call.
    const bool is_in_copy = activity.state == State::kReadsClient && slot.phase == Phase::kRunning;
    if (activity.state >= State::kWorks || is_in_copy) {
      sample_work(activity, now, elapsed, *settings.limits);
    } else if (!activity.is_worker) {
      // What it did since the last sample was no statement.
      if (activity.state == State::kIdle && slot.is_asked) watches_[activity.slot].unplaced.clear();
      sample_rest(activity.slot, now);
    }
  }
  shared_.last_sample = now;
  return to_signal_;
}

}  // namespace rk::stats
