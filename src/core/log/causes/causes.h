// Makes one note of each lock wait, however many messages told of it, with the sessions that held the lock.
// Also gives temporary files their query. Both need the next entry of the sessions concerned, so notes come
// late.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/log/calls/calls.h"
#include "core/log/causes/evidence.h"
#include "core/log/messages/wordings.h"

namespace rk::log {

class Causes {
 public:
  // Past this, the oldest note is given with what is known.
  static constexpr size_t kMaxPendingBytes = size_t{8} << 20;
  static constexpr size_t kMaxHolders = 16;

  explicit Causes(const Calls& calls) : calls_(calls) {}

  // These take all entries, in the order of writing.
  void add_note(EntryPointer note, Interrupt& interrupt);
  void observe(const Entry& entry, Interrupt& interrupt);
  void finish(Interrupt& interrupt) { settle_oldest(0, interrupt); }

  // Null if no note is complete.
  EntryPointer take();

 private:
  struct Holder {
    uint64_t session;
    Moment moment;
    bool is_judged = false;
  };

  struct Pending {
    EntryPointer note;  // Null once it is settled.
    size_t bytes = 0;
    bool awaits_own_session = true;
    // Of a wait.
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
  Shared last_open(uint64_t session) const;
  void watch(uint64_t session, const Shared& pending);
  void add_wait(EntryPointer note, const Cause& cause);
  void add_holder(const Shared& wait, uint64_t session, Moment moment);
  void add_temp_file(EntryPointer note, const Cause& cause);
  void add_deadlock(const Entry& error, Interrupt& interrupt);
  void name_holder(Pending& wait, uint64_t session, std::string_view query);
  void judge(Pending& wait, Holder& holder, const Entry* next);
  void add_blocker(Pending& wait, Holder& holder, std::optional<Blocker> blocker);
  static void end(Pending& pending, const Entry* next, Interrupt& interrupt);
  void settle(Pending& pending, Interrupt& interrupt);
  void settle_oldest(size_t bytes_to_keep, Interrupt& interrupt);

  const Calls& calls_;
  Sessions sessions_;
  std::deque<Shared> pending_;                                 // Oldest first.
  std::unordered_map<uint64_t, std::vector<Shared>> watched_;  // By the session whose next entry they await.
  size_t bytes_ = 0;
  std::deque<EntryPointer> settled_;
};

}  // namespace rk::log
