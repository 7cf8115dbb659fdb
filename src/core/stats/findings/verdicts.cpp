#include "core/stats/findings/verdicts.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/sql/texts/abbreviation.h"
#include "core/stats/findings/messages.h"
#include "core/stats/model/sqlstates.h"

namespace rk::stats {
namespace {

constexpr std::string_view kCancelled = "57014", kLockTimeout = "55P03";

bool is_transaction_control(std::string_view query) {
  constexpr std::string_view kWords[] = {"begin",    "start",     "commit", "end",
                                         "rollback", "savepoint", "release"};
  return std::ranges::count(kWords, query.substr(0, query.find(' '))) > 0;
}

double time_of_errors(const Symptom& symptom, std::string_view only = "") {
  double time = 0;
  for (const Detail* error : symptom.during.details_of(kError))
    time += only.empty() || error->label == only ? amount(error->figures, kTime) : 0;
  return time;
}

class Judge {
 public:
  Judge(const Slices& slices, const Period& range, Interrupt& interrupt)
      : slices_(slices), range_(range), interrupt_(interrupt) {
    for (const auto& [shape, account] : range.accounts) {
      for (const auto& [id, wait] : account.details) {
        if (holder_in(wait).empty()) continue;
        auto& worst = worst_waits_[shape.shape(wait.subject)];
        worst = std::max(worst, {wait.figures[kWaitTime], shape});
      }
    }
  }

  void hear(const Symptom& symptom) {
    static constexpr void (Judge::*kWays[])(const Symptom&) = {
        &Judge::blocks, &Judge::deadlocks, &Judge::loops, &Judge::pauses,     &Judge::slower,
        &Judge::is_new, &Judge::slow_tail, &Judge::fails, &Judge::more_calls, &Judge::runs_long};
    (this->*kWays[symptom.kind])(symptom);
  }

  std::vector<Finding> finish() {
    // Calls in a failed transaction are told only if the error before them is not.
    std::set<uint32_t> failing;
    for (const auto& [name, finding] : found_) {
      if (finding.kind == "errors") failing.insert(finding.shape.database);
    }
    for (const Symptom* symptom : aftermaths_) {
      if (!failing.contains(symptom->shape.database))
        add("errors", symptom->shape, *symptom, time_of_errors(*symptom), message::errors(*symptom));
    }
    std::vector<Finding> findings;
    findings.reserve(found_.size());
    for (auto& [name, finding] : found_) findings.push_back(std::move(finding));
    return findings;
  }

 private:
  Finding* find(std::string_view kind, const Key& shape) {
    const auto found = found_.find({kind, shape});
    return found != found_.end() ? &found->second : nullptr;
  }

  // A finding of another time does not account for a symptom, and is not replaced for it.
  Finding* find_beside(std::string_view kind, const Symptom& symptom) {
    Finding* found = find(kind, symptom.shape);
    const bool overlaps = found != nullptr && found->started < slices_.each[symptom.episode.last].span.end &&
                          found->ended > slices_.each[symptom.episode.first].span.start;
    return overlaps ? found : nullptr;
  }

  void withdraw(std::string_view kind, const Symptom& symptom) {
    if (find_beside(kind, symptom) != nullptr) found_.erase({kind, symptom.shape});
  }

  Finding* plan_or_source(const Symptom& symptom) {
    Finding* plan = find_beside("plan", symptom);
    return plan != nullptr ? plan : find_beside("source", symptom);
  }

  // Whether these are the first calls of a shape, which a later finding takes for the usual.
  bool is_baseline(const Symptom& symptom) {
    return symptom.before.figures[kCalls] == 0 &&
           std::ranges::any_of(std::array{"plan", "source", "slower", "errors"}, [&](const char* kind) {
             const Finding* found = find(kind, symptom.shape);
             return found != nullptr && found->started > slices_.each[symptom.episode.first].span.start;
           });
  }

  Finding& add(std::string_view kind, const Key& shape, const Symptom& symptom, double lost,
               std::string message) {
    const Account* account = range_.find(shape);
    return found_
        .try_emplace({kind, shape},
                     Finding{kind, shape, account != nullptr ? account->text : Text(),
                             slices_.each[symptom.episode.first].span.start,
                             slices_.each[symptom.episode.last].span.end, lost, std::move(message)})
        .first->second;
  }

  std::string label_of(const Key& shape) const {
    constexpr size_t kWidth = 100;
    return sql::abbreviate(range_.text_of(shape), kWidth, Encoding(Encoding::kUtf8), interrupt_);
  }

  Finding* lock_behind(const Symptom& symptom) {
    const Detail* wait = wait_for_blocker(symptom);
    return wait != nullptr ? find("lock", symptom.shape.shape(wait->subject)) : nullptr;
  }

  // Null unless a lock accounts for `time`. Waits that are too brief to be told by themselves are told once
  // they slow a shape or make it fail.
  Finding* blame_lock(const Symptom& symptom, double time) {
    const Detail* wait = wait_for_blocker(symptom);
    if (wait == nullptr || !is_held_up(symptom, time)) return nullptr;
    if (Finding* known = lock_behind(symptom)) return known;
    const Key blocker = symptom.shape.shape(wait->subject);
    double waited = 0;
    for (const Detail* each : symptom.during.details_of(kWait))
      waited +=
          each->subject == wait->subject && !holder_in(*each).empty() ? amount(each->figures, kWaitTime) : 0;
    if (2 * waited < std::max(amount(symptom.during.figures, kLockTime), slices_.least_loss)) return nullptr;
    return &add("lock", blocker, symptom, waited,
                message::lock(blocker, holder_in(*wait), waited, 0, label_of(symptom.shape)));
  }

  void blocks(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const Detail* holder = greatest(symptom.during, kSender, kBlockingTime);
    const auto worst = worst_waits_.find(symptom.shape);
    add("lock", symptom.shape, symptom, symptom.episode.excess,
        message::lock(symptom.shape, holder != nullptr ? holder->label : "", amount(figures, kBlockingTime),
                      amount(figures, kMaxBlockedTime),
                      worst != worst_waits_.end() ? label_of(worst->second.second) : ""));
  }

  void deadlocks(const Symptom& symptom) {
    for (Finding* lock : {lock_behind(symptom), find("lock", symptom.shape)}) {
      if (lock == nullptr) continue;
      lock->message += " " + message::deadlocks(symptom);
      return;
    }
    add("lock", symptom.shape, symptom, time_of_errors(symptom, kDeadlock), message::deadlocks(symptom));
  }

  // A loop counts when it has ended.
  void loops(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const Detail* loop = greatest(symptom.during, kLoop, kLoopTime);
    add("loop", symptom.shape, symptom, symptom.episode.excess,
        message::loop(symptom, loop, loop != nullptr ? label_of(symptom.shape.shape(loop->subject)) : ""))
        .started -=
        round_down(static_cast<Time>(std::min(per(figures, kLoopTime, kLoops), 24.0 * kHour)), kSecond);
    looped_calls_[symptom.shape] = amount(figures, kLoopCalls);
  }

  void pauses(const Symptom& symptom) {
    add("idle", symptom.shape, symptom, symptom.episode.excess, message::idle(symptom));
  }

  void slower(const Symptom& symptom) {
    const double lost = symptom.episode.excess;
    const double mean = per(symptom.during.figures, kTime, kCalls);
    // Less than a millisecond comes and goes with the machine's load.
    const bool is_slower = mean >= (spills(symptom) ? kRiseWithSpill : kRise) * symptom.usual &&
                           mean - symptom.usual >= kMillisecond &&
                           (are_most_slow(symptom) || lost >= kBeyondChance * slices_.least_loss);
    explain_delay(symptom, is_slower);
  }

  void slow_tail(const Symptom& symptom) {
    if (plan_or_source(symptom) == nullptr && find_beside("slower", symptom) == nullptr)
      explain_delay(symptom, true);
  }

  // Unless `is_slower`, it is told only if it has a cause.
  void explain_delay(const Symptom& symptom, bool is_slower) {
    const double lost = symptom.episode.excess;
    const bool waits_for_locks = is_held_up(symptom, lost);
    if (waits_for_locks && (is_slower ? blame_lock(symptom, lost) : lock_behind(symptom)) != nullptr) return;
    if (const auto change = waits_for_locks ? std::nullopt : slower_plan(symptom)) {
      add("plan", symptom.shape, symptom, lost, message::plan(symptom, *change));
    } else if (const Detail* source = waits_for_locks ? nullptr : slow_source(symptom)) {
      add("source", symptom.shape, symptom, lost, message::slow_source(symptom, *source));
    } else if (is_slower) {
      add("slower", symptom.shape, symptom, lost, message::slower(symptom));
      slowdowns_[symptom.shape] = per(symptom.during.figures, kTime, kCalls) / std::max(symptom.usual, 1.0);
    }
  }

  void is_new(const Symptom& symptom) {
    const std::optional<PlanChange> change = replaced_plan(symptom);
    if (!change || change->lost() < slices_.least_loss || is_held_up(symptom, change->lost()) ||
        find("plan", symptom.shape) != nullptr)
      return;
    withdraw("slower", symptom);
    withdraw("source", symptom);
    Finding& finding = add("plan", symptom.shape, symptom, change->lost(), message::plan(symptom, *change));
    finding.started = std::max(finding.started, change->slower.figures[kFirstSeen]);
    finding.ended = std::min(finding.ended, change->slower.figures[kLastSeen]);
  }

  void fails(const Symptom& symptom) {
    const Detail* error = greatest(symptom.during, kError, kErrors);
    const std::string_view sqlstate = error != nullptr ? std::string_view(error->label) : "";
    const double lost = time_of_errors(symptom);
    if (sqlstate == kDeadlock) return;
    if (sqlstate == kTransactionHasFailed) {
      aftermaths_.push_back(&symptom);
      return;
    }
    if (sqlstate == kCancelled || sqlstate == kLockTimeout) {
      withdraw("slower", symptom);
      for (Finding* cause : {blame_lock(symptom, lost), plan_or_source(symptom)}) {
        if (cause == nullptr) continue;
        cause->message += " " + message::failures(symptom);
        return;
      }
    }
    add("errors", symptom.shape, symptom, lost, message::errors(symptom));
  }

  void more_calls(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const double calls = amount(figures, kCalls);
    const double lost = amount(figures, kTime) * std::min(symptom.episode.excess / calls, 1.0);
    const bool are_looped =
        2 * std::max(amount(figures, kLoopCalls), looped_calls_[symptom.shape]) >= symptom.episode.excess;
    const bool are_retries =
        2 * amount(figures, kErrors) > calls && find_beside("errors", symptom) != nullptr;
    const bool are_queued = is_held_up(symptom, lost) && lock_behind(symptom) != nullptr;
    // Far more calls make each slower. The figure that has risen more is the cause.
    const double rate = calls / static_cast<double>(std::max<Time>(symptom.episode.length, 1));
    const bool is_less_than_slower = find_beside("slower", symptom) != nullptr &&
                                     (spills(symptom) || rate < symptom.usual * slowdowns_[symptom.shape]);
    if (is_baseline(symptom) || are_looped || are_retries || are_queued ||
        plan_or_source(symptom) != nullptr || is_transaction_control(range_.text_of(symptom.shape)) ||
        is_less_than_slower)
      return;
    withdraw("slower", symptom);
    if (const Detail* source = busy_source(symptom)) {
      add("source", symptom.shape, symptom, lost, message::busy_source(symptom, *source));
    } else {
      add("calls", symptom.shape, symptom, lost, message::more_calls(symptom));
    }
  }

  void runs_long(const Symptom& symptom) {
    const Figures& figures = symptom.during.figures;
    const double longest = amount(figures, kMaxTime);
    if (blame_lock(symptom, longest) != nullptr || plan_or_source(symptom) != nullptr) return;
    withdraw("slower", symptom);
    const bool has_ended = figures[kTime] >= figures[kMaxTime];
    Finding& finding = add("long", symptom.shape, symptom, std::max(longest, symptom.episode.excess),
                           message::long_call(symptom, has_ended));
    if (has_ended) finding.ended = std::min(finding.ended, figures[kLastSeen]);
    finding.started = std::min(finding.started, plus(finding.ended, -std::max<Time>(figures[kMaxTime], 0)));
  }

  const Slices& slices_;
  const Period& range_;
  Interrupt& interrupt_;
  std::map<Key, std::pair<Time, Key>> worst_waits_;  // For each blocker, the longest and its shape.
  std::map<Key, double> looped_calls_;
  std::map<Key, double> slowdowns_;
  std::vector<const Symptom*> aftermaths_;
  std::map<std::pair<std::string_view, Key>, Finding> found_;
};

}  // namespace

std::vector<Finding> judge(std::span<const Symptom> symptoms, const Slices& slices, const Period& range,
                           Interrupt& interrupt) {
  Judge judge(slices, range, interrupt);
  for (const Symptom& symptom : symptoms) judge.hear(symptom);
  return judge.finish();
}

}  // namespace rk::stats
