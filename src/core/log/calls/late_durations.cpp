#include "core/log/calls/late_durations.h"

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr size_t kPairsPerSurvey = 1024;
constexpr size_t kMaxNotedBytes = size_t{2} << 20;

}  // namespace

void LateDurations::add(const Sighting& sighting, std::string_view prefix, Interrupt& interrupt) {
  const bool starts = sighting.event == Event::kStart;
  if (starts) sighting.entry->holds |= Entry::kDuration;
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
    if (is_any(entry->phase, Phase::kPlan, Phase::kAudit)) return;
  }

  if (const auto slot = waiting_.find(session); slot != waiting_.end()) {
    Entry& earlier = *slot->second;
    // In an export that has the newest line first, a duration follows the wrong statement.
    if (sighting.event == Event::kDuration && !sighting.time.is_before(earlier.time)) {
      earlier.duration_ms = sighting.duration_ms;
      // At the start of a statement, its id is not known yet.
      if (sighting.query_id != 0) earlier.query_id = sighting.query_id;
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
