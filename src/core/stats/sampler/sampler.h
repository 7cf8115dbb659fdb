// What the worker does about twenty times a second. Tested in test/unit/stats/sampler_test.cpp.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/stats/sampler/blockers.h"
#include "core/stats/session/identity.h"
#include "core/stats/session/shared.h"

namespace rk::stats {

// A session, or a parallel worker of one.
struct Activity {
  enum class State : uint8_t { kIdle, kReadsClient, kWorks, kWaitsForLock, kWaitsForTable };

  uint32_t slot;
  bool is_worker;
  State state;
  // Null unless it waits.
  const char* wait_type;
  const char* wait_event;
  uint64_t shape = kNoFingerprint;  // From Sampler::shape_in.
};

class Sampler {
 public:
  explicit Sampler(Shared& shared) : shared_(shared), watches_(shared.slots.size()) {}

  // The statement that is running, if any. It may have ended by the time of the sample.
  uint64_t shape_in(uint32_t slot) const;

  // Copying the lock table holds up all who want a lock, so a large one is copied less often.
  bool wants_locks(std::span<const Activity> activities, Time now) const;
  void see_locks(std::span<const Lock> locks, Time now);

  // Each activity stands for the time since the last sample. Gives the slots whose sessions must be
  // signalled, for their text or to end their statement.
  std::span<const uint32_t> sample(std::span<const Activity> activities, Time now, Time elapsed,
                                   const Settings& settings);

 private:
  struct Holder {
    Key shape;
    std::string label;  // As for a sender.
    const Slot* slot;   // Null if it is no client.
  };

  struct Wait {
    uint64_t blocker;
    std::string label;
    Figures figures;
  };

  // What the worker remembers of a session.
  struct Watch {
    uint32_t database = 0;
    std::vector<Wait> unplaced;      // Of a statement whose shape is not known yet.
    std::optional<uint64_t> answer;  // The shape in its letter.
    uint32_t queued_serial = 0;
    std::optional<Holder> holder;
    uint32_t waiting_serial = 0;
    Time waited = 0;  // For locks, since its last answer.
    Time paused_until = 0;
    Time last_blocked_others = 0;
  };

  Holder holder_of(Blocker blocker, uint32_t database, const std::unordered_map<int32_t, Slot*>& slots) const;
  void read_letter(size_t number, const Settings& settings, Time now);
  void place(size_t number, Time now);
  void add(const Key& shape, const Wait& wait, Time now);
  Wait wait_of(const Activity& activity, Time now, Time elapsed);
  void sample_work(const Activity& activity, Time now, Time elapsed, const Limits& limits);
  void sample_rest(size_t number, Time now);

  Shared& shared_;
  std::vector<Watch> watches_;
  std::vector<uint32_t> to_signal_;
  Time last_look_ = 0;
  size_t lock_count_ = 0;
};

}  // namespace rk::stats
