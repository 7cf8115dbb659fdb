#include "core/log/calls/inner_plans.h"

#include <utility>

#include "core/log/calls/clock.h"
#include "core/log/lines/text.h"

namespace rk::log {

std::string_view callers_of(const Entry& entry) {
  if (entry.phase != Phase::kPlan) return {};
  const std::string_view context = entry.context.view();
  // `unnamed portal with parameters: $1 = '7'` is no caller.
  const bool is_portal = context.substr(0, context.find('\n')).find("$1 = ") != kNotFound &&
                         context.find(entry.query.substr(0, 32)) == kNotFound;
  return is_portal ? std::string_view() : context;
}

void InnerPlans::add(const Entry& plan) {
  if (plans_.size() >= kMaxPlans) merge_pairs();
  plans_.push_back({std::string(callers_of(plan)), mixed(0, plan.query), plan.time, plan.place,
                    plan.duration_ms.value_or(0)});
  bytes_ += sizeof(Plan) + plans_.back().callers.size();
}

// A loop can run any number of statements. Two become one that has the callers of both.
void InnerPlans::merge_pairs() {
  std::vector<Plan> merged;
  bytes_ = 0;
  for (size_t index = 0; index + 1 < plans_.size(); index += 2) {
    const Plan& first = plans_[index];
    Plan& both = merged.emplace_back(std::move(plans_[index + 1]));
    const auto shared = std::mismatch(both.callers.rbegin(), both.callers.rend(), first.callers.rbegin(),
                                      first.callers.rend());
    both.callers = std::string(shared.first.base(), both.callers.end());
    both.ms += first.ms;
    bytes_ += sizeof(Plan) + both.callers.size();
  }
  plans_ = std::move(merged);
}

void InnerPlans::drop_last() {
  bytes_ -= sizeof(Plan) + plans_.back().callers.size();
  plans_.pop_back();
}

double InnerPlans::take_those_within(const Entry& entry) {
  // Each duration is rounded to a microsecond.
  constexpr double kRounding = 1.05;
  const bool is_plan = entry.phase == Phase::kPlan;
  const std::string_view callers = callers_of(entry);
  const double ms = entry.duration_ms.value_or(0);
  double inner_ms = 0;
  for (bool is_first = true; !plans_.empty() && entry.duration_ms; is_first = false) {
    const Plan& plan = plans_.back();
    const bool has_times = plan.time && plan.time.clock == entry.time.clock;
    const double lead_ms = ms - ms_between(plan.time, entry.time);
    const double error_ms = static_cast<double>(clock_step(plan.time, entry.time)) / 1000;
    bool is_within = false;
    if (entry.end_place != 0) {
      is_within = plan.place > entry.place;
    } else if (!plan.callers.empty()) {
      // The extended protocol has a plan logged some time after its run.
      const bool is_in_time = !has_times || lead_ms > -error_ms - 0.1 * ms || (is_plan && !is_first);
      is_within = is_in_time && plan.callers.size() > callers.size() && plan.callers.ends_with(callers) &&
                  inner_ms + plan.ms <= ms * kRounding;
    } else if (plan.query == mixed(0, entry.query) && !is_plan) {
      drop_last();
      continue;
    } else {
      is_within = is_any(entry.phase, Phase::kStatement, Phase::kExecute) && !entry.session_is_shared &&
                  has_times && lead_ms >= error_ms && plan.ms <= ms;
    }
    if (!is_within) break;
    inner_ms += plan.ms;
    drop_last();
  }
  const bool ends_call = is_any(entry.phase, Phase::kStatement, Phase::kExecute, Phase::kError);
  if (ends_call && !entry.session_is_shared) *this = {};
  return inner_ms;
}

}  // namespace rk::log
