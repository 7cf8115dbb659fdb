// Makes one note of a call's lock waits, however many messages told of them, with the root of each queue.
// Also gives temporary files their query. Both need the next entry of the sessions concerned, so notes come
// late.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/log/calls/calls.h"
#include "core/log/calls/cursors.h"
#include "core/log/causes/evidence.h"
#include "core/log/messages/wordings.h"

namespace rk::log {

class Causes {
 public:
  // Past this, the oldest note is given with what is known.
  static constexpr size_t kMaxPendingBytes = size_t{8} << 20;
  static constexpr size_t kMaxHolders = 16;
  static constexpr size_t kMaxHoldersOfCall = 64;

  Causes(const Calls& calls, Cursors& cursors) : calls_(calls), cursors_(cursors) {}

  // These take all entries, in the order of writing.
  void add_note(EntryPointer note, Interrupt& interrupt);
  // Gives a call that failed after a wait the time since that began.
  void observe(Entry& entry, Interrupt& interrupt);
  void finish(Interrupt& interrupt) { settle_oldest(0, interrupt); }

  // Null if no note is complete.
  EntryPointer take();

 private:
  struct Holder {
    uint64_t session;
    Moment moment;
    uint64_t via = 0;  // The session that waits for this one, if the call only stands behind that.
    // Within the call's waits.
    double from_ms = 0;
    double until_ms = HUGE_VAL;
    bool is_queued = false;  // It holds only a place in the queue for a row.
    bool is_judged = false;
    std::optional<Blocker> blocker{};

    bool is_current() const { return until_ms == HUGE_VAL; }
  };

  struct Pending {
    EntryPointer note;  // Null once it is settled.
    size_t bytes = 0;
    bool awaits_own_session = true;
    // Of waits.
    double earlier_ms = 0;    // Before the last.
    double threshold_ms = 0;  // At the first message.
    Timestamp began_at{};     // Of that message.
    uint64_t lock = 0;
    bool has_ended = false;
    bool was_acquired = false;
    std::vector<Holder> holders{};
    // Of temporary files.
    std::string last_executed{};
    Timestamp executed_at{};
  };

  using Shared = std::shared_ptr<Pending>;

  Shared open(EntryPointer note);
  Shared last_open(uint64_t session, Entry::Note note) const;
  void watch(uint64_t session, const Shared& pending);
  void add_wait(EntryPointer note, const Cause& cause);
  bool is_same_call(const Pending& wait, const Timestamp& time, double ms_before) const;
  void add_roots(const Shared& wait, const Holder& holder);
  void add_holder(const Shared& wait, Holder holder);
  std::vector<Shared> waits_behind(uint64_t session) const;
  void join_queue(const Pending& wait, Moment moment, double ms);
  void leave_queue(const Pending& wait, Moment moment);
  void add_temp_file(EntryPointer note, const Cause& cause);
  void add_deadlock(const Entry& error, Interrupt& interrupt);
  void name_holder(Pending& wait, uint64_t session, std::string_view query);
  void judge(Pending& wait, Holder& holder, const Entry* next);
  void add_blocker(Pending& wait, Holder& holder, std::optional<Blocker> blocker);
  std::string_view cursor_closed_by(uint64_t session, std::string_view statement, Interrupt& interrupt);
  // Gives the time for which `next` ran, if it failed and the waits tell.
  std::optional<double> end(Pending& pending, const Entry* next, Interrupt& interrupt);
  void settle(Pending& pending, Interrupt& interrupt);
  void settle_oldest(size_t bytes_to_keep, Interrupt& interrupt);

  const Calls& calls_;
  Cursors& cursors_;
  Sessions sessions_;
  std::unordered_map<uint64_t, Shared> last_open_;             // By session and kind of note.
  std::deque<Shared> pending_;                                 // Oldest first.
  std::unordered_map<uint64_t, std::vector<Shared>> watched_;  // By the session whose next entry they await.
  size_t bytes_ = 0;
  std::deque<EntryPointer> settled_;
};

}  // namespace rk::log
