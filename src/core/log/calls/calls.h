// Joins the entries that tell of one call. With all logging on, a session can write these for it:
//
//   simple query, logged at its start:  statement  audit  plan  error
//   simple query, logged at its end:    audit  plan  statement
//   extended protocol:                  parse  audit  bind  execute  fetch...  (the next call's parse)  plan
//
// Any of them can be missing, being under its threshold. So an entry joins a recent call of its session that
// has the same text, if it can follow what that call has so far.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "core/log/calls/entry_queue.h"
#include "core/log/calls/inner_plans.h"

namespace rk::log {

template <class... Phases>
constexpr unsigned phase_bits(Phases... phases) {
  return ((1U << static_cast<unsigned>(phases)) | ...);
}

class Calls {
 public:
  // Past this, the calls of the sessions that have been silent the longest count as ended.
  static constexpr size_t kMaxOpenBytes = size_t{8} << 20;

  explicit Calls(EntryQueue& queue) : queue_(queue) {}

  void add(EntryPointer entry, Interrupt& interrupt);
  void finish(Interrupt& interrupt) { close_oldest(0, interrupt); }

  struct Run {
    const Entry* entry = nullptr;
    Timestamp last_time{};
  };

  // The newest call of a session that has run and is still open, if any.
  Run last_run(uint64_t session) const;

  // For an error that names no statement, since it may be that of the one which had started last.
  void doubt_last_start(const Entry& error);

  // Null if no call has ended.
  EntryPointer take();

 private:
  struct Call {
    EntryPointer entry;
    Timestamp last_time;
    unsigned phases = 0;  // A bit for each.
    bool has_ended = false;
    bool has_run_time = false;
    std::optional<double> plan_ms{};
    size_t bytes = 0;

    bool has(auto... wanted) const { return (phases & phase_bits(wanted...)) != 0; }
    bool has_only(auto... allowed) const { return (phases & ~phase_bits(allowed...)) == 0; }
    bool is_open_statement() const { return entry->phase == Phase::kStatement && entry->logged_at_start; }
  };

  struct Session {
    std::vector<Call> calls;  // Oldest first.
    uint64_t last_use = 0;
    InnerPlans inner_plans;
  };

  static bool can_follow_audit(const Call& call, const Entry& audit);
  static bool can_follow(const Call& call, const Entry& entry);
  static std::optional<size_t> find_call(std::span<const Call> calls, const Entry& entry,
                                         Interrupt& interrupt);
  static void note(Call& call, const Entry& entry);
  static void join(Call& call, Entry& entry);
  static void join_extras(Call& call, Entry& entry);
  void find_repeated_time(Session& session, const Call* call, Entry& entry);
  void open(Session& session, EntryPointer entry);
  void close_statement(Session& session, size_t index, Interrupt& interrupt);
  void close(Session& session, size_t index);
  void close_oldest(size_t bytes_to_keep, Interrupt& interrupt);
  void make_room(Session& session, const Entry& entry);

  EntryQueue& queue_;
  std::unordered_map<uint64_t, Session> sessions_;
  std::deque<EntryPointer> ended_;
  size_t open_bytes_ = 0;
  uint64_t uses_ = 0;
};

}  // namespace rk::log
