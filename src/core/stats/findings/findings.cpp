#include "core/stats/findings/findings.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/sql/texts/abbreviation.h"
#include "core/stats/findings/causes.h"
#include "core/stats/findings/words.h"
#include "core/stats/model/sqlstates.h"

namespace rk::stats {
namespace {

constexpr size_t kMostSymptoms = 2000;

bool reads_statistics(std::string_view query) {
  constexpr std::string_view kReaders[] = {"rk_shape",    "rk_history(", "rk_findings(",   "rk_transactions(",
                                           "rk_sessions", "rk_status",   "rk_statements(", "rk_activity"};
  for (size_t at = query.find("rk_"); at != std::string_view::npos; at = query.find("rk_", at + 1)) {
    const bool starts_name = at == 0 || query[at - 1] == ' ' || query[at - 1] == '.' || query[at - 1] == '(';
    if (starts_name &&
        std::ranges::any_of(kReaders, [&](auto name) { return query.substr(at).starts_with(name); }))
      return true;
  }
  return false;
}

// The second reading. Gives the texts.
Period read_details(Timeline& timeline, const Slices& slices, std::vector<Symptom>& symptoms,
                    std::unordered_set<Key, Key::Hash>& named) {
  for (const Symptom& symptom : symptoms) named.insert(symptom.shape);
  Period texts;
  for (size_t slice = 0; slice < slices.each.size(); ++slice) {
    const Parts parts{.texts = slice >= slices.before, .detail_kinds = ~0U, .only = &named};
    const Period period = timeline.sum(slices.each[slice].first, slices.each[slice].last, parts);
    if (parts.texts) texts.add(period, {.only = &named});
    for (Symptom& symptom : symptoms) {
      const bool is_before = slice < symptom.episode.first;
      symptom.before_length += is_before ? period.span.recorded : 0;
      const Account* account = period.find(symptom.shape);
      if (account != nullptr && (is_before || symptom.episode.holds[slice]))
        (is_before ? symptom.before : symptom.during).add(*account);
    }
  }
  return texts;
}

std::string source_named(const Detail& source) {
  std::string_view label = source.label;
  std::string_view kind = take_field(label);
  if (kind.starts_with("tag:")) kind.remove_prefix(kind.find(':') + 1);
  return "the " + std::string(kind) + " \"" + std::string(label) + "\"";
}

// The first line of a plan that the other lacks, those that name a table first.
std::string what_differs(std::string_view plan, std::string_view other) {
  std::string_view found = plan.substr(0, plan.find('\n'));
  for (size_t end = plan.size(); end > 0;) {
    const size_t start = plan.rfind('\n', end - 1) + 1;
    std::string_view line = plan.substr(start, end - start);
    line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
    const auto rank = [&](std::string_view text) {
      return other.find(text) != std::string_view::npos    ? 0
             : text.find(" on ") == std::string_view::npos ? 1
                                                           : 2;
    };
    if (rank(line) >= std::max(rank(found), 1)) found = line;
    end = start > 0 ? start - 1 : 0;
  }
  return std::string(found);
}

class Explainer {
 public:
  Explainer(const Slices& slices, const Period& texts, const TimeOfDay& time_of_day, Interrupt& interrupt)
      : slices_(slices), texts_(texts), time_of_day_(time_of_day), interrupt_(interrupt) {}

  void explain(const Symptom& symptom) {
    static constexpr void (Explainer::*kWays[])(const Symptom&) = {
        &Explainer::blocks, &Explainer::deadlocks, &Explainer::loops,      &Explainer::pauses,
        &Explainer::slower, &Explainer::fails,     &Explainer::more_calls, &Explainer::runs_long};
    (this->*kWays[symptom.kind])(symptom);
  }

  std::vector<Finding> finish() {
    std::vector<Finding> findings;
    for (auto& [name, finding] : found_) {
      if (reads_statistics(finding.text.bytes)) continue;
      finding.message.insert(
          0, "From " + time_of_day_(finding.started) + " to " + time_of_day_(finding.ended) + ", ");
      findings.push_back(std::move(finding));
    }
    std::ranges::sort(findings, {},
                      [](const Finding& each) { return std::tuple(-each.lost, each.shape, each.kind); });
    return findings;
  }

 private:
  Finding* find(std::string_view kind, const Key& shape) {
    const auto found = found_.find({kind, shape});
    return found != found_.end() ? &found->second : nullptr;
  }

  Finding& add(std::string_view kind, const Key& shape, const Symptom& symptom, double lost,
               std::string message) {
    const Account* account = texts_.find(shape);
    return found_
        .try_emplace({kind, shape},
                     Finding{kind, shape, account != nullptr ? account->text : Text(),
                             slices_.each[symptom.episode.first].span.start,
                             slices_.each[symptom.episode.last].span.end, lost, std::move(message)})
        .first->second;
  }

  // The shape whose lock this one waited for most.
  static std::optional<Key> blocker_of(const Symptom& symptom) {
    for (const Detail* wait : symptom.during.details_of(kWait)) {
      std::string_view label = wait->label;
      take_field(label);
      take_field(label);
      if (!label.empty()) return symptom.shape.shape(wait->subject);
    }
    return std::nullopt;
  }

  // Null unless a finding about a lock accounts for `time`.
  Finding* lock_behind(const Symptom& symptom, double time) {
    const std::optional<Key> blocker = blocker_of(symptom);
    return blocker && is_held_up(symptom, time) ? find("lock", *blocker) : nullptr;
  }

  void blocks(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const Detail* holder = greatest(symptom.during, kSender, kBlockingTime);
    const std::string state(holder != nullptr ? first_field(holder->label) : "");
    const bool is_session = state.starts_with("idle") || state == "active";
    std::string message = "calls waited for a lock that " +
                          (!symptom.shape.is_rest()      ? "this statement took"
                           : is_session || state.empty() ? "an unlisted statement took"
                                                         : "a " + state + " held") +
                          ": the longest for " + in_time(amount(figures, kMaxBlockedTime)) + ", and " +
                          in_time(amount(figures, kBlockingTime)) + " added up.";
    if (is_session) message += " The session that held it was " + state + sent_by(holder->label) + ".";
    add("lock", symptom.shape, symptom, symptom.episode.excess, message);
  }

  void deadlocks(const Symptom& symptom) {
    const std::string calls = counted(symptom.episode.excess, "call");
    const std::optional<Key> blocker = blocker_of(symptom);
    Finding* lock = blocker ? find("lock", *blocker) : nullptr;
    if (lock == nullptr) lock = find("lock", symptom.shape);
    if (lock != nullptr) {
      lock->message += " " + calls + " failed in a deadlock.";
      return;
    }
    double lost = 0;
    for (const Detail* error : symptom.during.details_of(kError))
      lost += error->label == kDeadlock ? amount(error->figures, kTime) : 0;
    add("lock", symptom.shape, symptom, lost, calls + " of this statement failed in a deadlock.");
  }

  void loops(const Symptom& symptom) {
    constexpr size_t kWidth = 100;
    const Figures& figures = symptom.during.figures;
    std::string message = "this statement was sent once for each row of another: " +
                          counted(amount(figures, kLoopCalls), "call") + " in " +
                          counted(amount(figures, kLoops), "loop") + ", which took " +
                          in_time(amount(figures, kLoopTime));
    const Detail* loop = greatest(symptom.during, kLoop, kLoopTime);
    message += (loop != nullptr ? sent_by(loop->label) : "") + ".";
    const std::string_view parent = loop != nullptr ? texts_.text_of(symptom.shape.shape(loop->subject)) : "";
    if (!parent.empty())
      message +=
          " The rows came from: " + sql::abbreviate(parent, kWidth, Encoding(Encoding::kUtf8), interrupt_);
    add("loop", symptom.shape, symptom, symptom.episode.excess, message);
  }

  void pauses(const Symptom& symptom) {
    const Detail* sender = greatest(symptom.during, kSender, kPauseTime);
    add("idle", symptom.shape, symptom, symptom.episode.excess,
        "transactions stayed open and idle after this statement, for " +
            in_time(amount(symptom.during.figures, kPauseTime)) + " added up" +
            (sender != nullptr ? sent_by(sender->label) : "") + ".");
  }

  static std::string what_it_does(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const double spilled = per(figures, kTempBytes, kPlanCalls);
    if (spilled > 2 * per(symptom.before.figures, kTempBytes, kPlanCalls))
      return " It spills to temporary files, " + counted(spilled / 1024, "kilobyte") + " a call.";
    std::map<std::pair<std::string_view, std::string_view>, double> events;
    for (const Detail* wait : symptom.during.details_of(kWait)) {
      std::string_view label = wait->label;
      const std::string_view type = take_field(label);
      events[{type, take_field(label)}] += amount(wait->figures, kWaitTime);
    }
    if (events.empty()) return "";
    const auto& [event, time] =
        *std::ranges::max_element(events, {}, [](const auto& each) { return each.second; });
    const std::string share =
        std::to_string(std::lround(100 * time / std::max(amount(figures, kWaitTime), time))) + "%";
    return event.second.empty() ? " It is on the CPU for " + share + " of that time."
                                : " It waits for " + std::string(event.first) + ":" +
                                      std::string(event.second) + " for " + share + " of that time.";
  }

  void slower(const Symptom& symptom) {
    const double lost = symptom.episode.excess;
    const double mean = per(symptom.during.figures, kTime, kCalls);
    const std::string instead = " instead of " + in_time(symptom.usual_time);
    const auto took = [&](const Figures& figures, Figure time, Figure calls) {
      return counted(amount(figures, calls), "call") + " took " + in_time(per(figures, time, calls)) +
             " each" + instead;
    };
    if (lock_behind(symptom, lost) != nullptr) return;
    const bool waits_for_locks = is_held_up(symptom, lost);
    if (const Detail* plan = waits_for_locks ? nullptr : slower_plan(symptom)) {
      const Detail* former = greatest(symptom.before, kPlan, kPlanCalls);
      add("plan", symptom.shape, symptom, lost,
          took(plan->figures, kPlanTime, kPlanCalls) + " with another plan. It has " +
              what_differs(plan->label, former->label) + " where it had " +
              what_differs(former->label, plan->label) + ".");
    } else if (const Detail* source = waits_for_locks ? nullptr : slow_source(symptom)) {
      add("source", symptom.shape, symptom, lost,
          "the calls from " + source_named(*source) + " were slow, and the others were not: " +
              took(source->figures, kTime, kCalls) + "." + what_it_does(symptom));
    } else if (mean >= 3 * symptom.usual_time && mean - symptom.usual_time >= kMillisecond) {
      add("slower", symptom.shape, symptom, lost,
          took(symptom.during.figures, kTime, kCalls) + "." + what_it_does(symptom));
    }
  }

  void fails(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const Detail* error = greatest(symptom.during, kError, kErrors);
    const std::string_view sqlstate = error != nullptr ? std::string_view(error->label) : "";
    const bool is_only = error != nullptr && error->figures[kErrors] == figures[kErrors];
    const std::string with =
        error == nullptr ? "" : (is_only ? " with " : ", most often with ") + named_sqlstate(sqlstate);
    const std::string failed = counted(amount(figures, kErrors), "call") + " failed" + with;
    double lost = 0;
    for (const Detail* each : symptom.during.details_of(kError)) lost += amount(each->figures, kTime);
    if (sqlstate == kDeadlock) return;
    if (sqlstate == "57014" || sqlstate == "55P03") {
      for (Finding* cause :
           {lock_behind(symptom, lost), find("plan", symptom.shape), find("source", symptom.shape)}) {
        if (cause == nullptr) continue;
        cause->message += " " + failed + ".";
        return;
      }
      found_.erase({"slower", symptom.shape});
    }
    const Figures& before = symptom.before.figures;
    add("errors", symptom.shape, symptom, lost,
        failed + (symptom.shape.is_rest()
                      ? ". They belong to no listed statement."
                      : ", out of " + counted(amount(figures, kCalls), "call") + "." +
                            (before[kCalls] == 0
                                 ? ""
                                 : " Before, " + counted(amount(before, kErrors), "call") +
                                       " failed out of " + counted(amount(before, kCalls), "call") + ".")));
  }

  void more_calls(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const double calls = amount(figures, kCalls);
    const double lost = amount(figures, kTime) * std::min(symptom.episode.excess / calls, 1.0);
    const bool has_other_cause =
        std::ranges::any_of(std::initializer_list<std::string_view>{"plan", "source"},
                            [&](auto kind) { return find(kind, symptom.shape) != nullptr; });
    if (has_other_cause || lock_behind(symptom, lost) != nullptr ||
        2 * amount(figures, kLoopCalls) >= symptom.episode.excess ||
        (2 * figures[kErrors] > figures[kCalls] && find("errors", symptom.shape) != nullptr))
      return;
    // If far more calls than before make each slower, that is the lesser cause. If not, the greater.
    if (const Finding* slow = find("slower", symptom.shape); slow != nullptr && slow->lost > 0.9 * lost)
      return;
    const auto rate = [](double count, Time length) {
      return count * kMinute / static_cast<double>(std::max<Time>(length, 1));
    };
    const double before = amount(symptom.before.figures, kCalls);
    const std::string sent = counted(calls, "call") + ", which took " + in_time(amount(figures, kTime)) +
                             ". That is " + counted(rate(calls, symptom.episode.length), "call") +
                             " a minute";
    const std::string instead = " instead of " + counted(rate(before, symptom.before_length), "call") + ".";
    found_.erase({"slower", symptom.shape});
    if (before == 0) {
      add("calls", symptom.shape, symptom, lost, "this new statement had " + sent + ".");
    } else if (const Detail* source = busy_source(symptom)) {
      add("source", symptom.shape, symptom, lost,
          source_named(*source) + " sent " + counted(amount(source->figures, kCalls), "call") +
              " of this statement's " + sent + instead);
    } else {
      add("calls", symptom.shape, symptom, lost, "this statement had " + sent + instead);
    }
  }

  void runs_long(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const double longest = amount(figures, kMaxTime);
    if (lock_behind(symptom, longest) != nullptr || find("plan", symptom.shape) != nullptr ||
        find("source", symptom.shape) != nullptr)
      return;
    found_.erase({"slower", symptom.shape});
    const bool has_ended = figures[kTime] >= figures[kMaxTime];
    Finding& finding = add("long", symptom.shape, symptom, std::max(longest, symptom.episode.excess),
                           (has_ended ? "a call ran for " + in_time(longest) + "."
                                      : "a call had run for " + in_time(longest) + ", and had not ended.") +
                               what_it_does(symptom));
    if (has_ended) finding.ended = std::min(finding.ended, figures[kLastSeen]);
    finding.started = std::min(finding.started, finding.ended - figures[kMaxTime]);
  }

  const Slices& slices_;
  const Period& texts_;
  const TimeOfDay& time_of_day_;
  Interrupt& interrupt_;
  std::map<std::pair<std::string_view, Key>, Finding> found_;
};

}  // namespace

std::vector<Finding> find_findings(Timeline& timeline, Time since, const TimeOfDay& time_of_day,
                                   Interrupt& interrupt) {
  const Slices slices(timeline, since);
  std::unordered_set<Key, Key::Hash> named;
  std::vector<Symptom> symptoms = find_symptoms(timeline, slices, named, interrupt);
  if (symptoms.empty()) return {};
  if (symptoms.size() > kMostSymptoms) {
    std::ranges::sort(symptoms, {}, [](const Symptom& symptom) { return -symptom.episode.excess; });
    symptoms.erase(symptoms.begin() + kMostSymptoms, symptoms.end());
    std::ranges::sort(symptoms, {}, &Symptom::kind);
  }
  const Period texts = read_details(timeline, slices, symptoms, named);
  Explainer explainer(slices, texts, time_of_day, interrupt);
  for (const Symptom& symptom : symptoms) explainer.explain(symptom);
  return explainer.finish();
}

}  // namespace rk::stats
