#include "cli/report/plan_changes.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_set>

namespace rk::cli {
namespace {

// A period in which a shape ran a plan.
struct Step {
  size_t period;
  double calls = 0;
  std::map<uint64_t, double> plans{};  // The calls of each.
};

using Steps = std::span<const Step>;

double calls_in(Steps steps) {
  double calls = 0;
  for (const Step& step : steps) calls += step.calls;
  return calls;
}

// If each call took its plan by chance, would all of this plan's hardly fall in `with` and none in `without`?
bool is_no_chance(uint64_t plan, Steps with, Steps without) {
  constexpr double kChance = 1e-4;
  double own = 0;
  for (const Step& step : with) own += step.plans.at(plan);
  const double inside = calls_in(with), all = inside + calls_in(without);
  const auto log_of_ways = [&](double calls) {
    return std::lgamma(calls + 1) - std::lgamma(calls - own + 1);
  };
  return log_of_ways(inside) - log_of_ways(all) < std::log(kChance);
}

// However few the calls: no earlier plan ever runs again, and this one runs from here on.
bool takes_over(Steps earlier, Steps with, Steps later) {
  const auto has_no_earlier_plan = [&](const Step& step) {
    return std::ranges::none_of(step.plans, [&](const auto& plan) {
      return std::ranges::any_of(earlier, [&](const Step& old) { return old.plans.contains(plan.first); });
    });
  };
  return !earlier.empty() && later.empty() && std::ranges::all_of(with, has_no_earlier_plan);
}

// At most one for each step.
void add_changes(const Shape& shape, Steps steps, std::vector<PlanChange>& changes) {
  std::map<size_t, uint64_t> begun, ended;
  for (const Plan& listed : shape.plans) {
    const uint64_t plan = listed.fingerprint;
    const auto next = [&](size_t at, bool has_plan) {
      while (at < steps.size() && steps[at].plans.contains(plan) != has_plan) ++at;
      return at;
    };
    for (size_t gap = 0, first = next(0, true); first < steps.size(); first = next(gap, true)) {
      const size_t end = next(first, false);
      const Steps with = steps.subspan(first, end - first);
      if (is_no_chance(plan, with, steps.subspan(gap, first - gap)) ||
          takes_over(steps.first(first), with, steps.subspan(end)))
        begun.emplace(first, plan);
      if (is_no_chance(plan, with, steps.subspan(end, next(end, true) - end))) ended.emplace(end - 1, plan);
      gap = end;
    }
  }
  for (const auto& [at, plan] : begun) changes.push_back({shape.fingerprint, plan, steps[at].period, true});
  for (const auto& [at, plan] : ended) {
    if (!begun.contains(at) && !begun.contains(at + 1))
      changes.push_back({shape.fingerprint, plan, steps[at].period, false});
  }
}

}  // namespace

std::vector<PlanChange> plan_changes_of(const Report& report) {
  std::unordered_set<stats::Key, stats::Key::Hash> keys;
  for (const Shape* shape : report.rows) {
    if (shape->plans.size() > 1) keys.insert({shape->fingerprint});
  }
  if (keys.empty()) return {};
  std::map<uint64_t, std::vector<Step>> steps;
  for (size_t index = 0; index < report.totals.periods.size(); ++index) {
    const stats::Period period =
        report.totals.periods.at(index, {.texts = false, .detail_kinds = 1U << stats::kPlan, .only = &keys});
    for (const auto& [key, account] : period.accounts) {
      Step step{index};
      for (const stats::Detail* plan : account.details_of(stats::kPlan)) {
        const auto calls = static_cast<double>(plan->figures[stats::kPlanCalls]);
        if (calls > 0) step.calls += step.plans[plan->subject] = calls;
      }
      if (step.calls > 0) steps[key.fingerprint].push_back(std::move(step));
    }
  }
  std::vector<PlanChange> changes;
  for (const Shape* shape : report.rows) add_changes(*shape, steps[shape->fingerprint], changes);
  return changes;
}

}  // namespace rk::cli
