#include "core/stats/findings/causes.h"

namespace rk::stats {
namespace {

constexpr double kMost = 0.7;

Figures same_in(const Account& account, const Detail& detail) {
  const auto found = account.details.find(detail_id(detail.kind, detail.subject, hash_of(detail.label)));
  return found != account.details.end() ? found->second.figures : Figures();
}

double mean_of_plan(const Figures& figures) { return per(figures, kPlanTime, kPlanCalls); }

// For kSlower.
double delay_of(const Symptom& symptom) {
  return amount(symptom.during.figures, kTime) - amount(symptom.during.figures, kCalls) * symptom.usual;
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

std::string_view holder_in(const Detail& wait) {
  std::string_view label = wait.label;
  take_field(label);
  take_field(label);
  return label;
}

const Detail* wait_for_blocker(const Symptom& symptom) {
  for (const Detail* wait : symptom.during.details_of(kWait)) {
    if (!holder_in(*wait).empty()) return wait;
  }
  return nullptr;
}

bool spills(const Symptom& symptom) {
  return per(symptom.during.figures, kTempBytes, kCalls) >
         2 * per(symptom.before.figures, kTempBytes, kCalls);
}

bool are_most_slow(const Symptom& symptom) {
  const double median = percentile_ms(symptom.during.latencies, 0.5).value_or(0) * kMillisecond;
  return median >= std::max(kRiseWithSpill * symptom.usual, symptom.usual + kMillisecond);
}

double PlanChange::lost() const {
  return amount(slower.figures, kPlanTime) -
         amount(slower.figures, kPlanCalls) * mean_of_plan(former.figures);
}

std::optional<PlanChange> slower_plan(const Symptom& symptom) {
  const Detail* plan = greatest(symptom.during, kPlan, kPlanTime);
  const Detail* former = greatest(symptom.before, kPlan, kPlanCalls);
  if (plan == nullptr || former == nullptr || former->subject == plan->subject) return std::nullopt;
  const Figures before = same_in(symptom.before, *plan), rival = same_in(symptom.during, *former);
  const double calls = amount(plan->figures, kPlanCalls), mean = mean_of_plan(plan->figures);
  const bool is_newcomer = calls * amount(symptom.before.figures, kPlanCalls) >
                           2 * amount(before, kPlanCalls) * amount(symptom.during.figures, kPlanCalls);
  // If it was quick before, or the former plan is slow now too, something else has slowed it.
  const bool was_quick = before[kPlanCalls] > 0 && kRise * mean_of_plan(before) < mean;
  const bool is_slower = mean >= 2 * std::max(mean_of_plan(rival), mean_of_plan(former->figures));
  const double excess = amount(plan->figures, kPlanTime) - calls * symptom.usual;
  if (!is_newcomer || was_quick || !is_slower || excess < kMost * delay_of(symptom)) return std::nullopt;
  return PlanChange{*former, *plan};
}

std::optional<PlanChange> replaced_plan(const Symptom& symptom) {
  const Detail* plan = greatest(symptom.during, kPlan, kPlanTime);
  if (plan == nullptr || plan->figures[kPlanCalls] < 2) return std::nullopt;
  for (const Detail* former : symptom.during.details_of(kPlan)) {
    const Figures& figures = former->figures;
    if (amount(figures, kPlanCalls) >= kLeastUsualCalls && figures[kLastSeen] < plan->figures[kFirstSeen] &&
        kRise * mean_of_plan(figures) <= mean_of_plan(plan->figures))
      return PlanChange{*former, *plan};
  }
  return std::nullopt;
}

const Detail* slow_source(const Symptom& symptom) {
  constexpr int64_t kLeastOthers = 5;
  return narrowest_source(symptom, [&](const Detail& source, const Figures& others) {
    const double excess = amount(source.figures, kTime) - amount(source.figures, kCalls) * symptom.usual;
    // One call that met a stall is no fault of its sender.
    if (source.figures[kCalls] < 2) return false;
    // Had the others ended before its first call, they would prove nothing, so they must be many.
    const bool are_many = others[kCalls] >= kLeastOthers && 4 * others[kCalls] >= source.figures[kCalls];
    return excess >= kMost * delay_of(symptom) && are_many &&
           5 * per(others, kTime, kCalls) < per(source.figures, kTime, kCalls);
  });
}

const Detail* busy_source(const Symptom& symptom) {
  const double scale = static_cast<double>(symptom.episode.length) /
                       static_cast<double>(std::max<Time>(symptom.before_length, 1));
  return narrowest_source(symptom, [&](const Detail& source, const Figures& others) {
    const double own_before = amount(same_in(symptom.before, source), kCalls);
    const double others_before = amount(symptom.before.figures, kCalls) - own_before;
    return amount(source.figures, kCalls) - own_before * scale >= kMost * symptom.episode.excess &&
           others_before >= std::max(own_before / 2, 1.0) &&
           amount(others, kCalls) >= std::max(others_before * scale / 10, 1.0);
  });
}

const Detail* main_source(const Symptom& symptom, Figure figure) {
  return narrowest_source(symptom, [&](const Detail& source, const Figures& others) {
    const bool has_company =
        others[kCalls] > 0 || symptom.before.figures[kCalls] > same_in(symptom.before, source)[kCalls];
    return has_company && amount(source.figures, figure) > 9 * amount(others, figure);
  });
}

}  // namespace rk::stats
