#include "cli/server/details.h"

#include <algorithm>
#include <map>

#include "cli/library.h"

namespace rk::cli {
namespace {

using stats::Account;
using stats::Detail;
using stats::take_field;

constexpr size_t kLabelCharacters = 200;
constexpr size_t kListedTransactions = 100;

// The statistics keep no messages, so the commonest codes get their names.
constexpr std::pair<std::string_view, std::string_view> kConditions[] = {
    {"08006", "connection_failure"},
    {"22001", "string_data_right_truncation"},
    {"22003", "numeric_value_out_of_range"},
    {"22012", "division_by_zero"},
    {"22P02", "invalid_text_representation"},
    {"23502", "not_null_violation"},
    {"23503", "foreign_key_violation"},
    {"23505", "unique_violation"},
    {"23514", "check_violation"},
    {"25006", "read_only_sql_transaction"},
    {"25P02", "in_failed_sql_transaction"},
    {"40001", "serialization_failure"},
    {"40P01", "deadlock_detected"},
    {"42501", "insufficient_privilege"},
    {"42601", "syntax_error"},
    {"42703", "undefined_column"},
    {"42883", "undefined_function"},
    {"42P01", "undefined_table"},
    {"53100", "disk_full"},
    {"53200", "out_of_memory"},
    {"53400", "configuration_limit_exceeded"},
    {"55P03", "lock_not_available"},
    {"57014", "query_canceled"},
    {"57P01", "admin_shutdown"},
    {"P0001", "raise_exception"}};

ErrorCause cause_with(const std::string& sqlstate) {
  const auto* found =
      std::ranges::find(kConditions, sqlstate, [](const auto& condition) { return condition.first; });
  return {sqlstate, std::string(found != std::end(kConditions) ? found->second : "")};
}

// The label is that of a sender, after its state.
template <class Item>
void set_sender(Item& item, std::string_view label) {
  item.application = take_field(label);
  while (!label.empty()) {
    const std::string_view key = take_field(label);
    item.tags.emplace_back(key, take_field(label));
  }
}

std::string_view after_state(std::string_view label) {
  take_field(label);
  return label;
}

template <class Item, class Measure>
void keep_heaviest(std::vector<Item>& items, size_t most, Measure measure) {
  std::ranges::stable_sort(items, std::greater(), measure);
  if (items.size() > most) items.erase(items.begin() + most, items.end());
}

void add_sources(Shape& shape, const Account& account, const Options& options, Totals& totals) {
  std::map<std::string_view, std::vector<const Detail*>> kinds;
  for (const Detail* source : account.details_of(stats::kSource))
    kinds[stats::first_field(source->label)].push_back(source);
  for (const auto& [kind, sources] : kinds) {
    if (kind.starts_with("tag:") && !options.tags.empty() &&
        std::ranges::count(options.tags, kind.substr(4)) == 0)
      continue;
    const size_t index = totals.kind_named(kind);
    int64_t unlisted = account.figures[stats::kCalls];
    for (const Detail* source : sources) unlisted -= source->figures[stats::kCalls];
    // Every call has a user and an application. Calls with no tag or schema are no sign of a full list.
    if (unlisted > 0 && (index <= Totals::kApplication || sources.size() > kListedCauses))
      shape.sources.doubt(index);
    for (const Detail* source : sources) {
      const std::string_view name = after_state(source->label);
      if (name.empty()) continue;
      const stats::Figures& figures = source->figures;
      shape.sources.add(Sources::id_of(index, name), name, figures[stats::kCalls], figures[stats::kErrors],
                        ms_of(figures, stats::kTime), totals.most_causes());
      if (index == Totals::kUser) shape.users.add(name);
      if (index == Totals::kApplication) shape.applications.add(name);
    }
  }
}

// The heaviest of those that differ only in their senders comes first, and gives its sender.
void add_waits(Shape& shape, const Account& account, const stats::Period& whole, size_t most) {
  std::map<std::pair<std::string_view, std::string_view>, double> events;
  for (const Detail* wait : account.details_of(stats::kWait)) {
    std::string_view label = wait->label;
    const std::string_view type = take_field(label), event = take_field(label), state = take_field(label);
    const double ms = ms_of(wait->figures, stats::kWaitTime);
    events[{type, event}] += ms;
    if (state.empty()) continue;
    Blocker named{wait->subject, state.starts_with("idle")};
    shape.blockers
        .at(named.key(), most,
            [&] {
              const std::string_view text = wait->subject != 0 ? whole.text_of({wait->subject}) : "";
              const bool is_session = state == "active" || state.starts_with("idle");
              named.label = !text.empty()
                                ? abbreviated(text, kLabelCharacters)
                                : "(" + std::string(is_session ? "an unlisted statement" : state) + ")";
              set_sender(named, label);
              return named;
            })
        .wait_ms += ms;
  }
  for (const auto& [event, ms] : events)
    shape.waits.push_back({std::string(event.first), std::string(event.second), ms});
  keep_heaviest(shape.waits, kListedCauses, &Wait::ms);
}

void add_loops(Shape& shape, const Account& account, const stats::Period& whole) {
  for (const Detail* detail : account.details_of(stats::kLoop)) {
    auto loop = std::ranges::find(shape.loops, detail->subject, &Loop::parent);
    if (loop == shape.loops.end()) {
      loop = shape.loops.insert(loop,
                                {detail->subject, std::string(whole.text_of({detail->subject})), "", {}, {}});
      set_sender(*loop, after_state(detail->label));
    }
    loop->figures.add(detail->figures);
  }
  keep_heaviest(shape.loops, kListedCauses, [](const Loop& loop) { return loop.figures[stats::kLoopTime]; });
}

}  // namespace

void add_figures(Figures& figures, const Account& account, bool is_narrowed) {
  const stats::Figures& counted = account.figures;
  const auto successes =
      static_cast<uint64_t>(std::max<int64_t>(counted[stats::kCalls] - counted[stats::kErrors], 0));
  figures.calls += counted[stats::kCalls];
  figures.errors += counted[stats::kErrors];
  figures.total_ms = figures.total_ms.value_or(0) + ms_of(counted, stats::kTime);
  figures.busy_ms += ms_of(counted, stats::kBusyTime);
  figures.lock_wait_ms += ms_of(counted, stats::kLockTime);
  figures.add_temp_files(0, counted[stats::kTempBytes]);
  if (is_narrowed) {
    const double mean_ms =
        ms_of(counted, stats::kTime) / static_cast<double>(std::max<int64_t>(counted[stats::kCalls], 1));
    return figures.latencies.add_sum(successes, mean_ms * static_cast<double>(successes));
  }
  std::vector<Latencies::Bucket> buckets;
  uint64_t timed = 0;
  for (size_t bucket = 0; bucket < account.latencies.size(); ++bucket) {
    // A month of a fleet can have more calls than a bucket holds.
    for (int64_t left = account.latencies[bucket]; left > 0 && buckets.size() < 4 * stats::kBuckets;
         left -= buckets.back().calls) {
      buckets.push_back({static_cast<float>(stats::middle_ms(bucket)),
                         static_cast<uint32_t>(std::min<int64_t>(left, UINT32_MAX))});
      timed += buckets.back().calls;
    }
  }
  // The server times every other call that succeeds.
  figures.cursor_fetches += successes - std::min(successes, timed);
  figures.latencies.add(buckets, ms_of(counted, stats::kTimedTime), ms_of(counted, stats::kMaxTimedTime));
}

void add_details(Shape& shape, const Account& account, const stats::Period& whole, const Options& options,
                 Totals& totals) {
  for (const Detail* error : account.details_of(stats::kError))
    shape.error_causes.add(cause_with(error->label), error->figures[stats::kErrors], {},
                           totals.most_causes());
  add_sources(shape, account, options, totals);
  add_waits(shape, account, whole, totals.most_causes());
  add_loops(shape, account, whole);
  for (const Detail* plan : account.details_of(stats::kPlan)) {
    if (shape.plans.size() < kListedCauses)
      shape.plans.push_back({plan->subject, plan->label, plan->figures});
  }
}

std::vector<Transaction> transactions_in(const stats::Period& whole) {
  std::vector<std::pair<int64_t, stats::Key>> order;
  for (const auto& [key, account] : whole.accounts) {
    if (key.is_transaction && !key.is_rest() && account.figures[stats::kCalls] > 0)
      order.emplace_back(account.figures[stats::kTime], key);
  }
  keep_heaviest(order, kListedTransactions, std::identity());
  std::vector<Transaction> transactions;
  for (const auto& [time, key] : order) {
    const Account& account = whole.accounts.at(key);
    Transaction& kind = transactions.emplace_back(Transaction{
        key.fingerprint, stats::shapes_in_transaction(account.text), {}, "", {}, account.figures});
    for (const uint64_t shape : kind.shapes) kind.texts.emplace_back(whole.text_of({shape}));
    if (const std::vector<const Detail*> senders = account.details_of(stats::kSender); !senders.empty())
      set_sender(kind, after_state(senders[0]->label));
  }
  return transactions;
}

}  // namespace rk::cli
