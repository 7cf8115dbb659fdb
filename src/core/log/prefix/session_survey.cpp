#include "core/log/prefix/session_survey.h"

#include <algorithm>
#include <tuple>

namespace rk::log {

void SessionSurvey::Trial::apply(Event event, uint64_t session) {
  if (event == Event::kStart) {
    waiting.insert(session);
  } else if (waiting.erase(session) != 0 && event == Event::kDuration) {
    ++pairs;
  }
}

void SessionSurvey::observe(Event event, std::string_view prefix, int32_t guessed_pid) {
  for (const PrefixNumbers::Number& number : PrefixNumbers(prefix)) observe(event, number);
  one_session_.apply(event, 0);
  guess_.apply(event, guessed_pid);
  guess_is_missing_ |= guessed_pid == 0 && event != Event::kEndWithoutDuration;
}

void SessionSurvey::observe(Event event, PrefixNumbers::Number number) {
  auto candidate = std::ranges::find(candidates_, number.place, &Candidate::place);
  if (candidate == candidates_.end()) {
    if (candidates_.size() == PrefixNumbers::kMaxCount) return;
    candidate = candidates_.insert(candidate, {number.place, number.value});
  }
  // Transaction and query ids are zero between statements. A session's number never is.
  candidate->ruled_out |= number.value == 0 && event != Event::kEndWithoutDuration;
  if (candidate->ruled_out) return;
  ++candidate->sightings;
  candidate->varies |= number.value != candidate->first_value;
  candidate->trial.apply(event, number.value);
}

// A line counter varies too, but pairs next to nothing. Custom decides where the log is too short to tell.
const SessionSurvey::Candidate* SessionSurvey::best() const {
  const auto merit = [](const Candidate& one) {
    return std::tuple(one.trial.pairs, one.place.is_customary(), one.sightings);
  };
  const Candidate* best = nullptr;
  for (const Candidate& candidate : candidates_) {
    const bool is_credible = candidate.varies && !candidate.ruled_out &&
                             2 * (candidate.trial.pairs + candidate.place.is_customary()) >= pairs();
    if (is_credible && (best == nullptr || merit(candidate) > merit(*best))) best = &candidate;
  }
  return best;
}

// A rival can gain a few pairs by chance, from statements that failed.
bool SessionSurvey::confirms_guess() const {
  const Candidate* rival = best();
  return !guess_is_missing_ && 2 * (guess_.pairs + 1) >= pairs() &&
         (rival == nullptr || guess_.pairs >= rival->trial.pairs - rival->trial.pairs / 16);
}

std::optional<Place> SessionSurvey::choice() const {
  const Candidate* candidate = best();
  return candidate != nullptr ? std::optional(candidate->place) : std::nullopt;
}

}  // namespace rk::log
