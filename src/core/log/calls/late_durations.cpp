#include "core/log/calls/late_durations.h"

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr size_t kPairsPerSurvey = 1024;
constexpr size_t kMaxNotedBytes = size_t{2} << 20;

// pgaudit logs during the bind, so the first duration is that of the bind, and the execute's follows.
bool was_bound(const Entry& audit) {
  const std::string_view record = audit.text.view();
  const std::string_view head = record.substr(0, 64);
  return (head.find(",READ,") != kNotFound || head.find(",WRITE,") != kNotFound) &&
         record.substr(0, kMaxHeadBytes).find("$1") != kNotFound;
}

}  // namespace

void LateDurations::add(const Sighting& sighting, std::string_view prefix, Interrupt& interrupt) {
  const bool starts = sighting.event == Event::kStart;
  if (starts) sighting.entry->holds |= Entry::kDuration;
  has_seen_any_ |= sighting.event == Event::kDuration;
  if (noted_.empty() && (is_settled_ || !starts || sighting.pid_is_certain || prefix.empty())) {
    return apply(sighting, prefix);
  }
  survey_.observe(sighting.event, prefix, sighting.pid);
  noted_.push_back({sighting, std::string(prefix)});
  noted_bytes_ += sizeof(Noted) + prefix.size();
  if (survey_.pairs() >= kPairsPerSurvey || noted_bytes_ > kMaxNotedBytes) end_survey(interrupt);
}

bool LateDurations::end_survey(Interrupt& interrupt) {
  if (noted_.empty()) return false;
  trusts_guess_ = survey_.confirms_guess();
  place_ = trusts_guess_ ? std::nullopt : survey_.choice();
  is_settled_ = trusts_guess_ || (place_ && survey_.pairs() > 0);
  for (const Noted& noted : noted_) {
    interrupt.advance(noted.prefix.size() + 1);
    apply(noted.sighting, noted.prefix);
  }
  survey_ = {};
  noted_ = {};
  noted_bytes_ = 0;
  return true;
}

void LateDurations::apply(const Sighting& sighting, std::string_view prefix) {
  uint64_t number = sighting.pid;
  if (!sighting.pid_is_certain && !trusts_guess_)
    number = place_ ? PrefixNumbers(prefix).at(*place_).value_or(0) : 0;
  const uint64_t session = mixed(sighting.origin, number != 0 ? number : sighting.names);
  if (Entry* entry = sighting.entry) {
    entry->session = session;
    entry->session_is_shared = number == 0;
    if (number != static_cast<uint64_t>(entry->pid)) entry->pid = 0;
    // These are logged while the statement runs.
    if (entry->phase == Phase::kAudit) return apply_audit(*entry);
    if (entry->phase == Phase::kPlan) return;
  }
  if (is_newest_first_) return apply_newest_first(sighting, session);

  if (const auto slot = waiting_.find(session); slot != waiting_.end()) {
    Entry& earlier = *slot->second;
    // Where lines are out of order, a duration can follow the wrong statement.
    if (sighting.event == Event::kDuration && !sighting.time.is_before(earlier.time)) {
      const bool is_of_bind = earlier.phase == Phase::kAudit && !earlier.duration_ms && was_bound(earlier);
      give_duration(earlier, sighting);
      if (is_of_bind) return;
    }
    queue_.release(earlier, Entry::kDuration);
    if (sighting.event == Event::kStart) {
      slot->second = sighting.entry;
    } else {
      waiting_.erase(slot);
    }
  } else if (sighting.event == Event::kStart) {
    waiting_.emplace(session, sighting.entry);
  }
}

void LateDurations::give_duration(Entry& entry, const Sighting& duration) {
  entry.duration_ms = entry.duration_ms.value_or(0) + duration.duration_ms;
  entry.end_place = duration.place;
  // At the start of a statement, its id is not known yet.
  if (duration.query_id != 0) entry.query_id = duration.query_id;
}

// The first record of each statement that the client sent waits, unless that statement is waiting itself.
void LateDurations::apply_audit(Entry& audit) {
  if (audit.audit_statement == 0 || is_newest_first_) return;
  const auto [slot, is_new] = waiting_.try_emplace(audit.session, &audit);
  if (!is_new) {
    Entry& earlier = *slot->second;
    if (earlier.phase != Phase::kAudit || earlier.audit_statement == audit.audit_statement) return;
    queue_.release(earlier, Entry::kDuration);
    slot->second = &audit;
  }
  audit.holds |= Entry::kDuration;
}

void LateDurations::apply_newest_first(const Sighting& sighting, uint64_t session) {
  const auto later = read_early_.extract(session);
  if (sighting.entry != nullptr && sighting.event == Event::kStart) {
    if (later && !later.mapped().time.is_before(sighting.time))
      give_duration(*sighting.entry, later.mapped());
    queue_.release(*sighting.entry, Entry::kDuration);
  } else if (sighting.event == Event::kDuration) {
    if (read_early_.size() == EntryQueue::kMaxSetAside) read_early_.clear();
    read_early_.emplace(session, sighting);
  }
}

void LateDurations::stop_waiting(Entry& entry) {
  if ((entry.holds & Entry::kDuration) == 0) return;
  waiting_.erase(entry.session);
  queue_.release(entry, Entry::kDuration);
}

void LateDurations::finish(Interrupt& interrupt) {
  end_survey(interrupt);
  std::vector<Entry*> entries;
  for (const auto& [session, entry] : waiting_) entries.push_back(entry);
  std::ranges::sort(entries, {}, &Entry::ordinal);
  for (Entry* entry : entries) stop_waiting(*entry);
}

}  // namespace rk::log
