#include "core/log/late_durations.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "core/log/entries.h"
#include "core/log/message.h"
#include "core/log/prefix.h"

namespace rk::log {
namespace {

constexpr size_t kPairsPerTrial = 1024;

// What an entry does to its session's waiting statement.
struct Event {
  enum Kind : uint8_t { kStart, kDuration, kEndWithoutDuration };

  Kind kind;
  std::string_view prefix;
  double duration_ms = 0;
};

// Calls visit(Event) until it returns false.
template <class Visit>
void for_each_event(std::string_view log, Interrupt& interrupt, Visit&& visit) {
  EntryScanner scanner(log);
  bool more = true;
  for (Entry entry; more && scanner.next(entry, interrupt);) {
    const Message message = entry.kind == Label::kLog ? parse_message(entry.first_line) : Message();
    if (message.kind == Message::kDuration) {
      more = visit(Event{Event::kDuration, entry.prefix, message.duration_ms.value_or(0)});
    } else if (message.kind == Message::kStatement && !message.duration_ms) {
      more = visit(Event{Event::kStart, entry.prefix});
    } else if (message.kind == Message::kStatement || message.kind == Message::kFunctionCall ||
               entry.kind == Label::kFailure) {
      more = visit(Event{Event::kEndWithoutDuration, entry.prefix});
    }
  }
}

// Each session's statement that still lacks a duration. Two generations keep the size bounded.
class WaitingStatements {
 public:
  // For a duration, gives the statement that it belongs to, counted from 0 in the order of their starts.
  std::optional<size_t> apply(Event::Kind event, uint64_t session) {
    const auto [slot, is_new] = recent_.try_emplace(session);
    if (is_new) {
      if (auto old = older_.extract(session)) slot->second = old.mapped();
    }
    const std::optional<size_t> waiting =
        std::exchange(slot->second, event == Event::kStart ? std::optional(started_++) : std::nullopt);
    if (recent_.size() > kRememberedSessions) older_ = std::exchange(recent_, {});
    return event == Event::kDuration ? waiting : std::nullopt;
  }

 private:
  std::map<uint64_t, std::optional<size_t>> recent_;
  std::map<uint64_t, std::optional<size_t>> older_;
  size_t started_ = 0;
};

// How a place in the prefix fares as the session's number.
struct Candidate {
  Place place;
  uint64_t first_value;
  WaitingStatements waiting{};
  size_t sightings = 0;
  size_t pairs = 0;
  bool varies = false;
  bool ruled_out = false;

  auto merit() const { return std::tuple(pairs, place.is_customary(), sightings); }
};

class SessionSurvey {
 public:
  // False once the answer is clear.
  bool observe(const Event& event) {
    for (const PrefixNumbers::Number& number : PrefixNumbers(event.prefix)) observe(event.kind, number);
    if (!one_session_.apply(event.kind, 0) || ++pairs_as_one_session_ % kPairsPerTrial != 0) return true;
    if (choice()) return false;
    for (Candidate& candidate : candidates_) candidate.ruled_out |= candidate.varies;
    return true;
  }

  // Nothing means that the log reads best as a single session's.
  std::optional<Place> choice() const {
    const Candidate* best = nullptr;
    for (const Candidate& candidate : candidates_) {
      if (is_credible(candidate) && (best == nullptr || candidate.merit() > best->merit())) best = &candidate;
    }
    return best != nullptr ? std::optional(best->place) : std::nullopt;
  }

 private:
  void observe(Event::Kind event, PrefixNumbers::Number number) {
    auto candidate = std::find_if(candidates_.begin(), candidates_.end(),
                                  [&](const Candidate& known) { return known.place == number.place; });
    if (candidate == candidates_.end()) {
      if (candidates_.size() == PrefixNumbers::kMaxCount) return;
      candidate = candidates_.insert(candidate, {number.place, number.value});
    }
    // Transaction and query ids are zero between statements. A session's number never is.
    candidate->ruled_out |= number.value == 0 && event != Event::kEndWithoutDuration;
    if (candidate->ruled_out) return;
    ++candidate->sightings;
    candidate->varies |= number.value != candidate->first_value;
    candidate->pairs += candidate->waiting.apply(event, number.value).has_value();
  }

  // A line counter varies too, but pairs next to nothing. Custom decides where the log is too short to tell.
  bool is_credible(const Candidate& candidate) const {
    return candidate.varies && !candidate.ruled_out &&
           2 * (candidate.pairs + candidate.place.is_customary()) >= pairs_as_one_session_;
  }

  std::vector<Candidate> candidates_;
  WaitingStatements one_session_;
  size_t pairs_as_one_session_ = 0;
};

}  // namespace

Buffer<double> find_late_durations(std::string_view log, Interrupt& interrupt) {
  Buffer<double> durations;
  bool has_late_durations = false;
  for_each_event(log, interrupt, [&](const Event& event) {
    has_late_durations = event.kind == Event::kDuration;
    return !has_late_durations;
  });
  if (!has_late_durations) return durations;

  SessionSurvey survey;
  for_each_event(log, interrupt, [&](const Event& event) { return survey.observe(event); });
  const std::optional<Place> place = survey.choice();

  WaitingStatements waiting;
  for_each_event(log, interrupt, [&](const Event& event) {
    if (event.kind == Event::kStart) durations.push_back(std::numeric_limits<double>::quiet_NaN());
    const uint64_t session = place ? PrefixNumbers(event.prefix).at(*place).value_or(0) : 0;
    if (const auto statement = waiting.apply(event.kind, session)) durations[*statement] = event.duration_ms;
    return true;
  });
  return durations;
}

}  // namespace rk::log
