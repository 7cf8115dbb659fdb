#include "core/stats/findings/causes.h"

namespace rk::stats {
namespace {

constexpr double kMost = 0.7;

Figures earlier(const Symptom& symptom, const Detail& detail) {
  const auto found =
      symptom.before.details.find(detail_id(detail.kind, detail.subject, hash_of(detail.label)));
  return found != symptom.before.details.end() ? found->second.figures : Figures();
}

// A tenant is also a user and an application. The one with the fewest calls says most, and a schema or a tag
// more than the other two.
template <class Test>
const Detail* narrowest_source(const Symptom& symptom, Test test) {
  const auto order = [](const Detail* source) {
    return std::pair(source->figures[kCalls],
                     source->label.starts_with("user") || source->label.starts_with("app"));
  };
  const Detail* best = nullptr;
  for (const Detail* source : symptom.during.details_of(kSource)) {
    Figures others = symptom.during.figures;
    others.subtract(source->figures);
    if (test(*source, others) && (best == nullptr || order(source) < order(best))) best = source;
  }
  return best;
}

}  // namespace

const Detail* greatest(const Account& account, DetailKind kind, Figure figure) {
  const Detail* best = nullptr;
  for (const Detail* detail : account.details_of(kind)) {
    if (detail->figures[figure] > (best != nullptr ? best->figures[figure] : 0)) best = detail;
  }
  return best;
}

// Sampled time and measured time can fall in different periods, so the share of the samples counts too.
bool is_held_up(const Symptom& symptom, double time) {
  const Figures& figures = symptom.during.figures;
  return figures[kLockTime] > 0 &&
         (amount(figures, kLockTime) >= time / 2 || per(figures, kLockTime, kWaitTime) >= kMost);
}

const Detail* slower_plan(const Symptom& symptom) {
  const Figures& during = symptom.during.figures;
  const Detail* plan = greatest(symptom.during, kPlan, kPlanTime);
  if (plan == nullptr) return nullptr;
  const Figures before = earlier(symptom, *plan);
  const double calls = amount(plan->figures, kPlanCalls);
  const double share_before =
      amount(before, kPlanCalls) / std::max(amount(symptom.before.figures, kPlanCalls), 1.0);
  const Detail* former = greatest(symptom.before, kPlan, kPlanCalls);
  const bool is_newcomer = former != nullptr && former->subject != plan->subject &&
                           calls / std::max(amount(during, kPlanCalls), 1.0) > 2 * share_before;
  // A plan that was quick before has been slowed by something else.
  const bool was_quick = before[kPlanCalls] > 0 &&
                         3 * per(before, kPlanTime, kPlanCalls) < per(plan->figures, kPlanTime, kPlanCalls);
  const double excess = amount(plan->figures, kPlanTime) - calls * symptom.usual_time;
  return is_newcomer && !was_quick && excess >= kMost * symptom.episode.excess ? plan : nullptr;
}

const Detail* slow_source(const Symptom& symptom) {
  constexpr int64_t kLeastOthers = 5;
  return narrowest_source(symptom, [&](const Detail& source, const Figures& others) {
    const double excess = amount(source.figures, kTime) - amount(source.figures, kCalls) * symptom.usual_time;
    // Had the others ended before its first call, they would prove nothing, so they must be many.
    const bool are_many = others[kCalls] >= kLeastOthers && 4 * others[kCalls] >= source.figures[kCalls];
    return excess >= kMost * symptom.episode.excess && are_many &&
           5 * per(others, kTime, kCalls) < per(source.figures, kTime, kCalls);
  });
}

const Detail* busy_source(const Symptom& symptom) {
  const double scale = static_cast<double>(symptom.episode.length) /
                       static_cast<double>(std::max<Time>(symptom.before_length, 1));
  return narrowest_source(symptom, [&](const Detail& source, const Figures& others) {
    const double own_before = amount(earlier(symptom, source), kCalls);
    const double others_before = amount(symptom.before.figures, kCalls) - own_before;
    return amount(source.figures, kCalls) - own_before * scale >= kMost * symptom.episode.excess &&
           others_before >= std::max(own_before / 2, 1.0) &&
           amount(others, kCalls) >= std::max(others_before * scale / 3, 1.0);
  });
}

}  // namespace rk::stats
