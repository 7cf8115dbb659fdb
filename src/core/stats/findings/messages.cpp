#include "core/stats/findings/messages.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/stats/findings/words.h"

namespace rk::stats::message {
namespace {

std::string source_named(const Detail& source) {
  std::string_view label = source.label;
  std::string_view kind = take_field(label);
  if (kind.starts_with("tag:")) kind.remove_prefix(kind.find(':') + 1);
  return label.empty() ? "an unnamed " + std::string(kind)
                       : "the " + std::string(kind) + " \"" + std::string(label) + "\"";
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

std::string calls_in(const Figures& figures, Figure calls = kCalls) {
  return counted(amount(figures, calls), "call");
}

std::string took(double calls, double time, double usual) {
  return counted(calls, "call") + " took " + in_time(time / std::max(calls, 1.0)) +
         (calls > 1 ? " each" : "") + " instead of " + in_time(usual);
}

std::string spill_of(const Symptom& symptom) {
  if (!spills(symptom)) return "";
  return " It spills " + in_bytes(per(symptom.during.figures, kTempBytes, kCalls)) +
         " a call to temporary files.";
}

// A few samples prove nothing.
std::string what_it_does(const Symptom& symptom) {
  constexpr double kLeastSampled = 150 * kMillisecond;
  if (spills(symptom)) return spill_of(symptom);
  std::map<std::pair<std::string_view, std::string_view>, double> events;
  for (const Detail* wait : symptom.during.details_of(kWait)) {
    std::string_view label = wait->label;
    const std::string_view type = take_field(label);
    events[{type, take_field(label)}] += amount(wait->figures, kWaitTime);
  }
  if (events.empty()) return "";
  const auto& [event, time] =
      *std::ranges::max_element(events, {}, [](const auto& each) { return each.second; });
  if (time < kLeastSampled) return "";
  const double share = time / std::max(amount(symptom.during.figures, kWaitTime), time);
  return (event.second.empty()
              ? " It is on the CPU"
              : " It waits for " + std::string(event.first) + ":" + std::string(event.second)) +
         " for " + std::to_string(std::lround(100 * share)) + "% of that time.";
}

std::string mostly_from(const Symptom& symptom, Figure figure) {
  const Detail* source = main_source(symptom, figure);
  if (source == nullptr) return "";
  const bool is_all = source->figures[figure] == symptom.during.figures[figure];
  return (is_all ? " All came from " : " Nearly all came from ") + source_named(*source) + ".";
}

std::string calls_and_rate(const Symptom& symptom) {
  const auto a_minute = [](const Account& account, Time length) {
    return amount(account.figures, kCalls) * kMinute / static_cast<double>(std::max<Time>(length, 1));
  };
  const Figures& figures = symptom.during.figures;
  const double before = a_minute(symptom.before, symptom.before_length);
  return calls_in(figures) + ", which took " + in_time(amount(figures, kTime)) + ". That is " +
         in_digits(a_minute(symptom.during, symptom.episode.length)) + " a minute" +
         (before == 0 ? "" : " instead of " + (before < 1 ? "less than 1" : in_digits(before))) + ".";
}

}  // namespace

std::string lock(const Key& shape, std::string_view holder, double waited, double longest,
                 std::string_view waiter) {
  const std::string state(first_field(holder));
  const bool is_session = state.starts_with("idle") || state == "active";
  std::string text = "calls waited " + in_time(waited) + " in all for a lock that " +
                     (!shape.is_rest()              ? "this statement took"
                      : is_session || state.empty() ? "an unlisted statement took"
                                                    : "a " + state + " held") +
                     (longest > 0 ? ", the longest for " + in_time(longest) : "") + ".";
  if (is_session) text += " The session that held it was " + state + sent_by(holder) + ".";
  return waiter.empty() ? text : text + " Most held up: " + std::string(waiter) + ".";
}

std::string deadlocks(const Symptom& symptom) {
  return counted(symptom.episode.excess, "call") + " failed in a deadlock.";
}

std::string loop(const Symptom& symptom, const Detail* heaviest, std::string_view parent) {
  const Figures& figures = symptom.during.figures;
  return "this statement was sent once for each row of another: " + calls_in(figures, kLoopCalls) + " in " +
         counted(amount(figures, kLoops), "loop") + ", which took " + in_time(amount(figures, kLoopTime)) +
         (heaviest != nullptr ? sent_by(heaviest->label) : "") + "." +
         (parent.empty() ? "" : " The rows came from: " + std::string(parent) + ".");
}

std::string idle(const Symptom& symptom) {
  const Detail* sender = greatest(symptom.during, kSender, kPauseTime);
  return "transactions stayed open and idle after this statement, for " +
         in_time(amount(symptom.during.figures, kPauseTime)) + " in all" +
         (sender != nullptr ? sent_by(sender->label) : "") + ".";
}

std::string plan(const Symptom& symptom, const PlanChange& change) {
  const auto& [former, slower] = change;
  const std::string has = what_differs(slower.label, former.label),
                    had = what_differs(former.label, slower.label);
  return took(amount(slower.figures, kPlanCalls), amount(slower.figures, kPlanTime),
              per(former.figures, kPlanTime, kPlanCalls)) +
         " with another plan." + (has == had ? "" : " It has " + has + " where it had " + had + ".") +
         (slower.figures[kTempBytes] > 0 ? spill_of(symptom) : "");
}

std::string slow_source(const Symptom& symptom, const Detail& source) {
  return "the calls from " + source_named(source) + " were slow, and the others were not: " +
         took(amount(source.figures, kCalls), amount(source.figures, kTime), symptom.usual) + "." +
         what_it_does(symptom);
}

std::string slower(const Symptom& symptom) {
  const Figures& figures = symptom.during.figures;
  const std::string change = symptom.kind == Symptom::kSlowTail
                                 ? "the slowest 0.5% of " + calls_in(figures) + " took at least " +
                                       in_time(tail_of(symptom.during)) + " instead of " +
                                       in_time(symptom.usual_tail)
                                 : took(amount(figures, kCalls), amount(figures, kTime), symptom.usual);
  return change + "." + what_it_does(symptom);
}

std::string failures(const Symptom& symptom) {
  const Figures& figures = symptom.during.figures;
  const Detail* error = greatest(symptom.during, kError, kErrors);
  const std::string failed =
      symptom.shape.is_rest() ? calls_in(figures, kErrors) + " failed"
                              : in_digits(amount(figures, kErrors)) + " of " + calls_in(figures) + " failed";
  if (error == nullptr) return failed + ".";
  return failed + (error->figures[kErrors] == figures[kErrors] ? " with " : ", most often with ") +
         named_sqlstate(error->label) + ".";
}

std::string errors(const Symptom& symptom) {
  const Figures& before = symptom.before.figures;
  return failures(symptom) + mostly_from(symptom, kErrors) +
         (symptom.shape.is_rest() ? " They belong to no listed statement."
          : before[kCalls] == 0
              ? ""
              : " Before, " + in_digits(amount(before, kErrors)) + " of " + calls_in(before) + " failed.");
}

std::string more_calls(const Symptom& symptom) {
  return (symptom.before.figures[kCalls] == 0 ? "this new statement had " : "this statement had ") +
         calls_and_rate(symptom) + mostly_from(symptom, kCalls);
}

std::string busy_source(const Symptom& symptom, const Detail& source) {
  return source_named(source) + " sent " + in_digits(amount(source.figures, kCalls)) +
         " of this statement's " + calls_and_rate(symptom);
}

std::string long_call(const Symptom& symptom, bool has_ended) {
  const std::string time = in_time(amount(symptom.during.figures, kMaxTime));
  return (has_ended ? "a call ran for " + time + "."
                    : "a call had run for " + time + ", and had not ended.") +
         what_it_does(symptom);
}

}  // namespace rk::stats::message
