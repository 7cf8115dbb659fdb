#include "core/log/overlaps/edges.h"

#include <cmath>
#include <tuple>
#include <utility>

#include "core/log/lines/text.h"

#include "core/log/calls/clock.h"

namespace rk::log {
namespace {

// A call whose first entries are missing is among the first so many of its log.
constexpr uint64_t kHeadEntries = 256;
constexpr size_t kHeldBytes = 256;
// Between the bind and the start of the execute. %t gives whole seconds.
constexpr double kMaxPauseMs = 2000;

enum Handle : uint64_t { kEntry, kOpenEnd, kOpenStart };

uint64_t handle_of(Handle kind, uint64_t number, const Entry& result) {
  return number << 16 | kind << 8 | result.note;
}

bool is_wait(const Entry& result) { return result.note == Entry::kLockWait; }

bool may_lack_end(const Entry& result) {
  return is_wait(result) ||
         (result.is_call && !result.failed &&
          (result.phase == Phase::kBind || (result.logged_at_start && !result.duration_ms)));
}

bool may_lack_start(const Entry& result) {
  return is_wait(result) || (result.is_call && result.first_serial == result.last_serial &&
                             is_any(result.phase, Phase::kExecute, Phase::kError));
}

bool tells_more(const Entry& one, const Entry& other) {
  const auto worth = [](const Entry& result) {
    return std::tuple(result.is_call, result.failed, result.waited_ms, result.duration_ms,
                      result.query.size(), result.blockers.size());
  };
  return worth(one) > worth(other);
}

EntryPointer joined(EntryPointer earlier, EntryPointer later) {
  later->first_serial = earlier->first_serial;
  if (is_wait(*later)) {
    if (later->blockers.empty()) later->blockers = std::move(earlier->blockers);
    return later;
  }
  if (earlier->duration_ms) later->duration_ms = later->duration_ms.value_or(0) + *earlier->duration_ms;
  later->time = earlier->time;
  later->ends_at_its_time = false;
  return later;
}

}  // namespace

Edges::Held* Edges::find(uint64_t handle) {
  const auto found = by_handle_.find(handle);
  return found != by_handle_.end() ? &held_.at(found->second) : nullptr;
}

void Edges::hold(EntryPointer result, bool is_at_end) {
  const Entry& entry = *result;
  const uint64_t number = ++last_number_;
  Held& held = held_[number] = {std::move(result), number, entry.bytes() + kHeldBytes};
  for (const Blocker& blocker : entry.blockers) held.bytes += sizeof blocker + blocker.query.size();
  bytes_ += held.bytes;
  held.handles[0] = handle_of(kEntry, entry.first_serial, entry);
  held.handles[1] = handle_of(kEntry, entry.last_serial, entry);
  if (entry.pid != 0 && is_at_end && may_lack_end(entry))
    held.handles[2] = handle_of(kOpenEnd, entry.pid, entry);
  if (entry.pid != 0 && may_lack_start(entry)) {
    // Only a session's first in its log can.
    const uint64_t handle = handle_of(kOpenStart, entry.pid, entry);
    const Held* other = find(handle);
    if (other == nullptr || other->result->last_serial < ledger_.current_log().start)
      held.handles[3] = handle;
  }
  for (const uint64_t handle : held.handles) {
    if (handle != 0) by_handle_[handle] = number;
  }
}

EntryPointer Edges::release(Held& held) {
  for (const uint64_t handle : held.handles) {
    if (find(handle) == &held) by_handle_.erase(handle);
  }
  bytes_ -= held.bytes;
  return std::move(held_.extract(held.number).mapped().result);
}

// For two results of one process id that have no entry in common.
bool Edges::goes_on(const Entry& earlier, const Entry& later) const {
  const Ledger::Log& log = ledger_.log_of(earlier.last_serial);
  if (&log == &ledger_.log_of(later.first_serial) || !later.time || later.time.microseconds < log.span.last ||
      earlier.origin != later.origin || earlier.query != later.query)
    return false;
  const double pause_ms = ms_between(earlier.time, later.time);
  if (is_wait(later)) {
    const double longer_ms = later.waited_ms.value_or(0) - earlier.waited_ms.value_or(0);
    return longer_ms > 0 && std::abs(longer_ms - pause_ms) <= (later.time.has_fraction ? 50 : 1000);
  }
  if (later.failed) return true;
  return earlier.phase == Phase::kBind && pause_ms - later.duration_ms.value_or(0) <= kMaxPauseMs;
}

// Null, and the result stays, if no part of it is held.
EntryPointer Edges::joined_with_held(EntryPointer& result, bool is_at_end) {
  if (held_.empty() || result->pid == 0) return nullptr;
  Held* start = may_lack_start(*result) ? find(handle_of(kOpenEnd, result->pid, *result)) : nullptr;
  if (start != nullptr && goes_on(*start->result, *result)) return joined(release(*start), std::move(result));
  Held* end =
      is_at_end && may_lack_end(*result) ? find(handle_of(kOpenStart, result->pid, *result)) : nullptr;
  if (end != nullptr && goes_on(*result, *end->result)) return joined(std::move(result), release(*end));
  return nullptr;
}

EntryPointer Edges::pass(EntryPointer result, bool is_at_end) {
  if (result->first_serial == 0 || result->note == Entry::kTempFiles) return result;
  const uint64_t start = ledger_.current_log().start;
  if (std::min(result->first_serial, result->last_serial) < start) {
    Held* same = find(handle_of(kEntry, result->first_serial, *result));
    if (same == nullptr) same = find(handle_of(kEntry, result->last_serial, *result));
    if (same == nullptr || !tells_more(*result, *same->result)) return nullptr;
    release(*same);
  } else if (EntryPointer whole = joined_with_held(result, is_at_end)) {
    result = std::move(whole);
  } else {
    const bool is_whole = result->phase == Phase::kStatement && !result->logged_at_start;
    const bool is_at_head = !is_whole && result->first_serial - start < kHeadEntries;
    if (!is_at_end && !is_at_head && !is_wait(*result)) return result;
  }
  hold(std::move(result), is_at_end);
  return nullptr;
}

}  // namespace rk::log
