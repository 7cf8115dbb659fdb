#include "core/stats/findings/findings.h"

#include <algorithm>

#include "core/stats/findings/verdicts.h"

namespace rk::stats {
namespace {

constexpr size_t kMostSymptoms = 2000;

void add_samples(Account& sum, const Account& more) {
  Figures sampled;
  for (const Figure figure : {kWaitTime, kLockTime}) sampled[figure] = more.figures[figure];
  sum.figures.add(sampled);
  for (const auto& [id, detail] : more.details) {
    if (detail.kind == kWait) sum.detail(kWait, detail.subject, detail.label).figures.add(detail.figures);
  }
}

// Takes the slices of one symptom's shape, from the latest back.
struct Collector {
  // `account` may be null.
  void take(size_t slice, const Span& span, const Account* account) {
    const bool is_before = slice < symptom.episode.first;
    passed += is_before ? span.recorded : 0;
    if (account == nullptr) return;
    if (is_before) {
      symptom.before.add(*account);
      symptom.before_length = passed;
    } else if (symptom.episode.holds[slice]) {
      symptom.during.add(*account);
      first_call = std::min(first_call, plus(span.start, -std::max<Time>(account->figures[kMaxTime], 0)));
      return;
    }
    // A call counts when it ends, but its waits while it runs.
    if (span.end > first_call) add_samples(symptom.during, *account);
  }

  Symptom& symptom;
  Time passed = 0;
  Time first_call = INT64_MAX;  // None of the symptom's calls began earlier.
};

// The second reading, from the latest slice back. Gives the texts and waits of the named shapes in the range.
Period read_details(Timeline& timeline, const Slices& slices, std::vector<Symptom>& symptoms,
                    std::unordered_set<Key, Key::Hash> named, Interrupt& interrupt) {
  // Details are costly to read, and so many slices with a shape show what it was like before the range.
  constexpr int kEnoughSlices = 30;
  std::unordered_map<Key, int, Key::Hash> slices_left;
  std::vector<Collector> collectors;
  for (Symptom& symptom : symptoms) {
    collectors.push_back({symptom});
    named.insert(symptom.shape);
    slices_left[symptom.shape] = kEnoughSlices;
  }
  Period range;
  for (size_t slice = slices.each.size(); slice-- > 0 && !named.empty();) {
    const bool is_in_range = slice >= slices.before;
    const Parts parts{.texts = is_in_range, .latencies = is_in_range, .detail_kinds = ~0U, .only = &named};
    const Period period = timeline.sum(slices.each[slice].first, slices.each[slice].last, parts);
    if (is_in_range) range.add(period, {.detail_kinds = 1U << kWait, .only = &named});
    for (Collector& each : collectors) each.take(slice, period.span, period.find(each.symptom.shape));
    if (!is_in_range) {
      for (const auto& [shape, account] : period.accounts) --slices_left[shape];
      std::erase_if(named, [&](const Key& shape) { return slices_left[shape] <= 0; });
    }
    interrupt.poll();
  }
  return range;
}

}  // namespace

bool reads_statistics(std::string_view query) {
  constexpr std::string_view kReaders[] = {"rk_shape",         "rk_history(", "rk_findings(",
                                           "rk_transactions(", "rk_sessions", "rk_status",
                                           "rk_statements(",   "rk_activity", "rk_periods("};
  for (size_t at = query.find("rk_"); at != std::string_view::npos; at = query.find("rk_", at + 1)) {
    const bool starts_name = at == 0 || query[at - 1] == ' ' || query[at - 1] == '.' || query[at - 1] == '(';
    if (starts_name &&
        std::ranges::any_of(kReaders, [&](auto name) { return query.substr(at).starts_with(name); }))
      return true;
  }
  return false;
}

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
  const Period range = read_details(timeline, slices, symptoms, std::move(named), interrupt);
  std::vector<Finding> findings = judge(symptoms, slices, range, interrupt);
  std::erase_if(findings, [](const Finding& finding) { return reads_statistics(finding.text.bytes); });
  for (Finding& finding : findings)
    finding.message.insert(
        0, "From " + time_of_day(finding.started) + " to " + time_of_day(finding.ended) + ", ");
  std::ranges::sort(findings, {},
                    [](const Finding& each) { return std::tuple(-each.lost, each.shape, each.kind); });
  return findings;
}

}  // namespace rk::stats
