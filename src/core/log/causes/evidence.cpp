#include "core/log/causes/evidence.h"

#include "core/log/calls/clock.h"
#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr int64_t kSecond = 1'000'000;
// A statement this quick was at most passing by.
constexpr double kQuickMs = 10;

std::optional<Blocker> running(std::string_view query) { return Blocker{std::string(query), false}; }

std::optional<Blocker> by_starts(Moment moment, const HolderEvidence& holder) {
  const LastStatement& last = *holder.last;
  const bool has_end = last.end_place != 0;
  const bool failed_later = holder.next != nullptr && holder.next->failed && holder.next->query == last.query;
  if ((has_end && last.end_place > moment.place) || (!has_end && failed_later)) return running(last.query);
  if (last.in_transaction) return Blocker{last.query, has_end ? std::optional(true) : std::nullopt};
  return last.logs_selects_at_start ? running(last.query) : std::nullopt;
}

}  // namespace

std::optional<bool> had_begun(Moment moment, const Timestamp& end, double ms) {
  if (!end || end.clock != moment.time.clock) return ms < kQuickMs ? std::optional(false) : std::nullopt;
  const double error_ms = static_cast<double>(clock_step(moment.time, end)) / 1000;
  const double lead_ms = ms - ms_between(moment.time, end);
  if (lead_ms >= error_ms) return true;
  return lead_ms <= -error_ms || ms < kQuickMs ? std::optional(false) : std::nullopt;
}

std::optional<Blocker> blocker_at(Moment moment, const HolderEvidence& holder) {
  const Entry* next = holder.next;
  // It was set aside, because it ran so long.
  if (next != nullptr && next->place < moment.place)
    return next->end_place > moment.place ? running(next->query) : std::nullopt;
  const LastStatement* last =
      holder.last != nullptr && holder.last->place < moment.place ? holder.last : nullptr;
  if (last != nullptr && last->logged_at_start) {
    if (std::optional<Blocker> blocker = by_starts(moment, holder)) return blocker;
  }

  const bool in_transaction = last != nullptr && last->in_transaction;
  std::optional<bool> was_running;
  if (next == nullptr) {
    if (in_transaction && !holder.was_released) return Blocker{last->query, std::nullopt};
    was_running = false;
  } else if (next->logged_at_start || next->is_lone() || next->syntax_error) {
    was_running = false;
  } else if (next->duration_ms) {
    was_running = had_begun(moment, next->time, *next->duration_ms);
  }
  // Outside a transaction, only a statement that runs holds a lock.
  if (!was_running && !in_transaction && holder.logs_quick_statements) was_running = true;
  if (next != nullptr && was_running == true)
    return next->validity >= Validity::kHeldUp ? running(next->query) : std::nullopt;
  if (was_running == false && in_transaction) return Blocker{last->query, true};
  return std::nullopt;
}

std::string_view owner_of_files(const Entry& note, std::string_view last_executed,
                                const Timestamp& executed_at, const Entry* next) {
  const bool is_named = next != nullptr && (note.query == next->sent_text() || note.query == next->query);
  const bool may_be_next = next != nullptr && (is_named || note.query.empty()) && !next->logged_at_start &&
                           !is_any(next->phase, Phase::kParse, Phase::kBind);
  if (may_be_next && next->duration_ms) {
    // Closing the files takes a moment, and writing them much longer.
    const Moment moment{note.time, note.place};
    const bool is_quick =
        *next->duration_ms < kQuickMs && !last_executed.empty() && next->phase == Phase::kStatement;
    if (!is_quick && had_begun(moment, next->time, *next->duration_ms).value_or(is_named)) return next->query;
  }
  if (may_be_next && is_named && next->failed) return next->query;
  const bool precedes_call =
      is_named && (next->logged_at_start || is_any(next->phase, Phase::kParse, Phase::kBind));
  const bool is_soon = !executed_at.is_before(note.time, kSecond);
  if (!last_executed.empty() && (precedes_call || is_soon || (may_be_next && is_named))) return last_executed;
  return may_be_next && is_named ? next->query : note.query;
}

}  // namespace rk::log
