// What a session shows of itself to the worker, the limits and rk_sessions.
#pragma once

#include <cstdint>

#include "core/stats/session/call.h"
#include "core/stats/session/lock_takers.h"
#include "core/stats/session/loops.h"
#include "core/stats/table/parked.h"

namespace rk::stats {

enum class Phase : uint8_t {
  kBetween,  // Idle, or at work on a statement that has passed no hook yet.
  kQueued,   // The same, but it waits for a lock, and the worker has read its text.
  kRunning,
  kEnding,  // It has answered, but may still have to commit.
};

// A session's current or last statement.
struct Shown {
  uint64_t fingerprint = kNoFingerprint;
  Time arrival = 0;
  uint32_t serial = 0;
  bool can_be_limited = false;
  bool is_admitted = false;  // It holds a place in the limits that it matches.
  SourceIds sources;
};

struct alignas(kCacheLine) Slot {
  // Whoever takes it may go on to a table's locks.
  SpinLock lock;

  // Only the session writes these, but for the phase kQueued.
  Relaxed<int32_t> pid;  // 0 if the slot is free.
  Relaxed<uint32_t> database;
  Relaxed<uint32_t> folds;
  Relaxed<uint8_t> encoding;
  Relaxed<Encoding::Family> encoding_family;
  Relaxed<bool> is_tracking;
  Relaxed<bool> is_in_transaction;
  Relaxed<Phase> phase;
  Relaxed<uint32_t> serial;  // Changes with each answer to the client.
  Relaxed<Time> last_end;

  // The worker has sampled a statement that is not known yet, and the session answers once it is.
  Relaxed<bool> is_asked;
  Relaxed<uint64_t> answer;
  // The worker has ended the statement with this serial for a limit, plus 1 so that 0 is none.
  Relaxed<uint64_t> doomed_serial;
  // When the worker first saw its commit wait for another transaction, as at a deferred unique constraint. No
  // hook comes before that. It is stale unless it is after `last_end`.
  Relaxed<Time> commit_waits_since;
  // Where the mailbox has its statement, or 0.
  std::atomic<uint32_t> letter = 0;

  // Under the lock.
  Shown shown;
  Sender sender;
  Loops loops;
  LockTakers lock_takers;
  Parked parked;

  Key key_of(uint64_t fingerprint) const { return {fingerprint, database}; }

  // Under the lock.
  void show(const Call& call, Time arrival, bool is_admitted) {
    shown.fingerprint = call.head.fingerprint;
    shown.arrival = arrival;
    shown.serial = serial;
    shown.can_be_limited = can_be_limited(call.head.role);
    shown.is_admitted = is_admitted && shown.can_be_limited;
    shown.sources.count = 0;
    call.each_source([&](const Source& source) { shown.sources.add(source.id()); });
    if (sender.id() != Sender::id_of(call.application, call.tags)) sender.set(call.application, call.tags);
  }

  // Adds it now, or parks it. Under the lock.
  void submit(const Update& update, Tables& tables) {
    if (!parked.is_empty()) parked.deliver(tables, false);
    if (tables.of(update.key).try_add(update) || parked.park(update)) return;
    parked.deliver(tables, true);
    tables.of(update.key).add(update);
  }

  // Under the lock.
  void submit(const Loop& loop, Time now, Tables& tables) {
    const Mention mention = Mention::of(kLoop, loop.parent, loop.sender);
    Update update{.key = key_of(loop.child), .now = now, .mentions = {&mention, 1}};
    update.figures[kLoops] = 1;
    update.figures[kLoopCalls] = update.figures[kMaxLoopCalls] = loop.calls;
    update.figures[kLoopTime] = loop.time;
    submit(update, tables);
  }

  void end_loops(Time now, Tables& tables) {
    const std::lock_guard guard(lock);
    const auto found = [&](const Loop& loop) { submit(loop, now, tables); };
    loops.end_all(std::ref(found));
  }

  void deliver_parked(Tables& tables) {
    if (parked.is_empty()) return;
    const std::lock_guard guard(lock);
    parked.deliver(tables, true);
  }
};

}  // namespace rk::stats
