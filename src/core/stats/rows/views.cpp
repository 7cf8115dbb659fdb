#include "core/stats/rows/views.h"

#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <map>
#include <numeric>

#include "core/stats/session/sources.h"

namespace rk::stats {
namespace {

struct Rows {
  const RowContext& context;
  const Key& key;
  const Account& account;
  Cells& cells;

  Cells& begin() const { return cells.shape(key, account.text); }

  // What no detail of the kind lists.
  Figures unlisted(std::span<const Detail* const> details) const {
    Figures rest = account.figures;
    for (const Detail* detail : details) rest.subtract(detail->figures);
    return rest;
  }

  // Turns a recent sum, or one over the period, into a rate a second. While the totals are young, the recent
  // sums cover only their age.
  double rate(double recent, int64_t whole) const {
    const auto length = static_cast<double>(context.period.span.recorded);
    if (!context.is_totals) return static_cast<double>(whole) * kSecond / std::max(length, 1.0);
    return recent * kSecond / (-kRecentSpan * std::expm1(-std::max<double>(length, kSecond) / kRecentSpan));
  }

  double load(double recent_time, int64_t time) const { return rate(recent_time, time) / kSecond; }

  // The application and the tags in the label of a sender, after its state.
  Cells& sender(std::string_view label) const {
    const std::string_view application = take_field(label);
    return cells.bytes(application).bytes(label);
  }
};

std::span<const int64_t> counts_of(const Account& account) {
  static constexpr int64_t kNone[kBuckets] = {};
  return account.latencies.empty() ? std::span<const int64_t>(kNone) : account.latencies;
}

void add_percentiles(Cells& cells, std::span<const int64_t> counts) {
  for (const double fraction : {0.5, 0.95, 0.99}) {
    const std::optional<double> ms = percentile_ms(counts, fraction);
    cells.real(ms.value_or(0), ms.has_value());
  }
}

std::string_view bytes_of(std::span<const int64_t> counts) {
  return {reinterpret_cast<const char*>(counts.data()), counts.size_bytes()};
}

bool has_calls(const Figures& figures) {
  return figures[kCalls] != 0 || figures[kErrors] != 0 || figures[kTime] != 0;
}

void add_shape(const Rows& rows) {
  const Figures& figures = rows.account.figures;
  const Recent& recent = rows.account.recent;
  const std::span<const int64_t> counts = counts_of(rows.account);
  if (!has_calls(figures)) return;
  const double timed = std::accumulate(counts.begin(), counts.end(), 0.0);
  // In a sample, only the buckets tell of the slowest call, unless that was the slowest ever.
  const double slowest = counts[bucket_of(figures[kMaxTimedTime])] > 0
                             ? static_cast<double>(figures[kMaxTimedTime]) / kMillisecond
                             : percentile_ms(counts, 1).value_or(0);
  rows.begin().integer(figures[kCalls]).integer(figures[kErrors]).integer(figures[kRows]).ms(figures[kTime]);
  rows.cells.real(static_cast<double>(figures[kTimedTime]) / kMillisecond / std::max(timed, 1.0), timed > 0);
  add_percentiles(rows.cells, counts);
  rows.cells.real(slowest, timed > 0).bytes(bytes_of(counts)).real(rows.load(recent.time, figures[kTime]));
  rows.cells.real(rows.rate(recent.calls, figures[kCalls])).real(rows.rate(recent.errors, figures[kErrors]));
  rows.cells.moment(figures[kFirstSeen]).moment(figures[kLastSeen]);
}

void add_step(const Rows& rows) {
  const Figures& figures = rows.account.figures;
  const Span& span = rows.context.period.span;
  const std::span<const int64_t> counts = counts_of(rows.account);
  rows.begin().integer(span.start).integer(span.end).real(rows.load(0, figures[kBusyTime]));
  rows.cells.integer(figures[kCalls]).integer(figures[kErrors]).integer(figures[kRows]).ms(figures[kTime]);
  add_percentiles(rows.cells, counts);
  rows.cells.bytes(bytes_of(counts));
}

void add_errors(const Rows& rows) {
  const std::vector<const Detail*> errors = rows.account.details_of(kError);
  for (const Detail* error : errors) {
    const Figures& figures = error->figures;
    rows.begin().text(error->label).integer(figures[kErrors]).ms(figures[kTime]).moment(figures[kLastSeen]);
  }
  if (const int64_t rest = rows.unlisted(errors)[kErrors]; rest > 0)
    rows.begin().null().integer(rest).null(2);
}

void add_sources(const Rows& rows) {
  if (!has_calls(rows.account.figures)) return;
  // Every call has these two, even if none is listed.
  std::map<std::string_view, std::vector<const Detail*>> kinds = {{kUserKind, {}}, {kApplicationKind, {}}};
  for (const Detail* source : rows.account.details_of(kSource))
    kinds[first_field(source->label)].push_back(source);
  for (const auto& [kind, sources] : kinds) {
    const auto add_figures = [&](const Figures& figures, double recent_time) {
      rows.cells.integer(figures[kCalls]).integer(figures[kErrors]).ms(figures[kTime]);
      rows.cells.real(rows.load(recent_time, figures[kTime]));
    };
    double recent_rest = rows.account.recent.time;
    for (const Detail* source : sources) {
      std::string_view name = source->label;
      take_field(name);
      rows.begin().bytes(kind).bytes(name);
      add_figures(source->figures, source->recent_time);
      recent_rest -= source->recent_time;
    }
    const Figures rest = rows.unlisted(sources);
    if (rest[kCalls] == 0 && rest[kErrors] == 0) continue;
    rows.begin().bytes(kind).null();
    add_figures(rest, std::max(recent_rest, 0.0));
  }
}

// Details that differ only in their senders share a row, which shows the heaviest sender.
struct Joined {
  uint64_t subject;
  std::string_view head;    // The first fields of their labels.
  std::string_view sender;  // The rest of the heaviest's.
  Figures figures;
};

std::vector<Joined> join_senders(std::span<const Detail* const> details, size_t fields) {
  std::vector<Joined> joined;
  std::map<std::pair<uint64_t, std::string_view>, size_t> places;
  for (const Detail* detail : details) {
    std::string_view sender = detail->label;
    for (size_t field = 0; field < fields; ++field) take_field(sender);
    const std::string_view head =
        std::string_view(detail->label).substr(0, detail->label.size() - sender.size());
    const auto [place, is_new] = places.try_emplace({detail->subject, head}, joined.size());
    if (is_new) joined.push_back({detail->subject, head, sender, {}});
    joined[place->second].figures.add(detail->figures);
  }
  return joined;
}

void add_waits(const Rows& rows) {
  const std::vector<const Detail*> waits = rows.account.details_of(kWait);
  for (Joined& wait : join_senders(waits, 3)) {
    const std::string_view type = take_field(wait.head), event = take_field(wait.head),
                           state = take_field(wait.head);
    rows.begin().text(type).text(event).ms(wait.figures[kWaitTime]).fingerprint(wait.subject);
    rows.cells.text(rows.context.period.text_of(rows.key.shape(wait.subject))).text(state);
    state.empty() ? rows.cells.null(2) : rows.sender(wait.sender);
  }
  if (const Time rest = rows.unlisted(waits)[kWaitTime]; rest > 0) rows.begin().null(2).ms(rest).null(5);
}

void add_plan_figures(Cells& cells, const Figures& figures, bool is_listed) {
  const int64_t calls = figures[kPlanCalls];
  cells.integer(calls).integer(figures[kPlanErrors]).ms(figures[kPlanTime]);
  cells.real(static_cast<double>(figures[kPlanTime]) / kMillisecond /
                 static_cast<double>(std::max<int64_t>(calls, 1)),
             calls > 0);
  cells.ms(figures[kMaxTime], is_listed).integer(figures[kBlocksRead]).integer(figures[kTempBytes]);
}

void add_plans(const Rows& rows) {
  const std::vector<const Detail*> plans = rows.account.details_of(kPlan);
  const Span& span = rows.context.period.span;
  for (const Detail* plan : plans) {
    const Figures& figures = plan->figures;
    add_plan_figures(rows.begin().fingerprint(plan->subject).text(plan->label), figures, true);
    rows.cells.moment(figures[kFirstSeen]).moment(figures[kLastSeen]);
    std::optional<Examples::Example> example = rows.context.examples.find(rows.key, plan->subject);
    const bool is_shown =
        example && (rows.context.is_totals || (example->end >= span.start && example->end <= span.end));
    char trace[33];
    std::snprintf(trace, sizeof trace, "%016" PRIx64 "%016" PRIx64, figures[kTraceHigh], figures[kTraceLow]);
    rows.cells.text(is_shown ? rows.cells.keep(std::move(example->text)) : "");
    rows.cells.text(figures[kTraceRank] != 0 ? rows.cells.keep(trace) : "");
  }
  const Figures rest = rows.unlisted(plans);
  if (rest[kPlanCalls] == 0 && rest[kPlanTime] == 0) return;
  add_plan_figures(rows.begin().null(2), rest, false);
  rows.cells.null(4);
}

void add_loops(const Rows& rows) {
  const std::vector<const Detail*> loops = rows.account.details_of(kLoop);
  for (const Joined& loop : join_senders(loops, 1)) {
    const Figures& figures = loop.figures;
    rows.begin().fingerprint(loop.subject).text(rows.context.period.text_of(rows.key.shape(loop.subject)));
    rows.cells.integer(figures[kLoops])
        .integer(figures[kLoopCalls])
        .integer(figures[kMaxLoopCalls])
        .ms(figures[kLoopTime]);
    rows.sender(loop.sender);
  }
  const Figures rest = rows.unlisted(loops);
  if (rest[kLoops] > 0)
    rows.begin().null(2).integer(rest[kLoops]).integer(rest[kLoopCalls]).null().ms(rest[kLoopTime]).null(2);
}

void add_transaction(const Rows& rows) {
  const Figures& figures = rows.account.figures;
  if (!rows.key.is_transaction || figures[kCalls] == 0) return;
  std::string queries;
  for (const uint64_t shape : shapes_in_transaction(rows.account.text))
    queries.append(rows.context.period.text_of(rows.key.shape(shape))).push_back('\0');
  rows.cells.encoding = rows.account.text.encoding;
  rows.cells.database(rows.key.database).fingerprint(rows.key.fingerprint);
  rows.key.is_rest() ? rows.cells.null(2)
                     : rows.cells.bytes(rows.account.text.bytes).bytes(rows.cells.keep(queries));
  rows.cells.integer(figures[kCalls])
      .integer(figures[kErrors])
      .ms(figures[kTime])
      .ms(figures[kIdleTime])
      .ms(figures[kMaxTime]);
  const std::vector<Joined> senders = join_senders(rows.account.details_of(kSender), 1);
  senders.empty() ? rows.cells.null(2) : rows.sender(senders[0].sender);
}

}  // namespace

Parts parts_of(View view) {
  switch (view) {
    case View::kShapes:
    case View::kHistory:
      return {.latencies = true};
    case View::kErrors:
      return {.detail_kinds = 1U << kError};
    case View::kSources:
      return {.detail_kinds = 1U << kSource};
    case View::kWaits:
      return {.detail_kinds = 1U << kWait};
    case View::kPlans:
      return {.detail_kinds = 1U << kPlan};
    case View::kLoops:
      return {.detail_kinds = 1U << kLoop};
    case View::kTransactions:
      return {.transactions = true, .detail_kinds = 1U << kSender};
    case View::kFindings:
      return {.detail_kinds = ~0U};
    case View::kPeriods:
      return Parts::all();
    default:
      return {.shapes = false};
  }
}

void add_rows(View view, const RowContext& context, const Key& key, const Account& account, Cells& cells) {
  static constexpr void (*kWays[])(const Rows&) = {add_shape, add_errors, add_sources,     add_waits,
                                                   add_plans, add_loops,  add_transaction, add_step};
  kWays[static_cast<size_t>(view)]({context, key, account, cells});
}

}  // namespace rk::stats
