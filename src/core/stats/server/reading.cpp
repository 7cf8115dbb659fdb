#include "core/stats/server/reading.h"

#include <algorithm>

#include "core/stats/findings/episodes.h"
#include "core/stats/period/encoding.h"

namespace rk::stats {

void Reading::copy_totals(Time now) {
  Period later = keeper_.totals(parts_of(view_), now);
  const uint64_t resets = std::exchange(resets_, keeper_.shared().resets);
  const bool is_sample = std::exchange(is_totals_, !is_totals_);
  if (is_sample && resets == resets_) later.subtract(period_);
  if (is_sample && resets != resets_)
    warnings_.emplace_back(
        "the statistics were reset during the sample, so the figures are those since then");
  show(std::move(later));
}

void Reading::open_range(const Range& range, Time step, Time now, TimeOfDay time_of_day) {
  // No history is older than this, and sums of such times cannot overflow.
  constexpr Time kFar = Time{1} << 60;
  Range read{std::clamp(range.since, -kFar, kFar), std::clamp(range.until, -kFar, kFar)};
  since_ = read.since;
  step_ = step;
  time_of_day_ = std::move(time_of_day);
  if (view_ == View::kFindings) read.since -= Slices::lookback(std::min(read.until, now) - read.since);
  if (view_ == View::kStatus) history_bytes_ = keeper_.folder().bytes();
  stored_ = keeper_.range(read, parts_of(view_), now);
}

void Reading::show(Period period) {
  period_ = std::move(period);
  std::vector<std::pair<int64_t, Key>> order;
  for (const auto& [key, account] : period_.accounts) {
    const Figures& figures = account.figures;
    // One that only took a lock, paused or ended a loop did not run in that step.
    const bool has_run =
        figures[kCalls] != 0 || figures[kErrors] != 0 || figures[kTime] != 0 || figures[kBusyTime] != 0;
    if (view_ == View::kHistory ? has_run : !figures.is_empty())
      order.emplace_back(figures[view_ == View::kWaits ? kWaitTime : kTime], key);
  }
  std::sort(order.begin(), order.end());
  keys_.clear();
  for (const auto& [time, key] : order) keys_.push_back(key);
}

Period Reading::take_step() {
  const size_t first = next_period_;
  next_period_ = step_ > 0 ? stored_->end_of_step(first, step_) : first + 1;
  return stored_->sum(first, next_period_, parts_of(view_));
}

// A quiet step has a row with no shape, and one that was not recorded has none.
bool Reading::show_next_step() {
  if (view_ != View::kHistory || next_period_ == stored_->size()) return false;
  show(take_step());
  const bool was_damaged = period_.span == Span();
  if (keys_.empty() && !was_damaged) keys_.push_back(period_.accounts.try_emplace(Key()).first->first);
  return true;
}

void Reading::start(Interrupt& interrupt) {
  stored_->index(interrupt);
  if (view_ == View::kFindings) {
    findings_ = find_findings(*stored_, since_, time_of_day_, interrupt);
    std::reverse(findings_.begin(), findings_.end());
  } else if (view_ < View::kHistory) {
    show(stored_->sum(0, stored_->size(), parts_of(view_)));
  }
}

void Reading::add_status(Cells& cells) const {
  const Shared& shared = keeper_.shared();
  const Tables& tables = shared.tables;
  // The open period is not in the files yet.
  Span stored;
  for (size_t index = 0; index < stored_->size(); ++index) {
    if (!stored_->open_period || stored_->span(index) != stored_->open_period->span)
      stored.add(stored_->span(index));
  }
  cells.integer(tables.shapes.listed_count()).integer(shared.max_shapes);
  cells.integer(static_cast<int64_t>(tables.shapes.bytes_in_use() + tables.transactions.bytes_in_use()));
  cells.integer(static_cast<int64_t>(Shared::bytes_for(shared.max_shapes, shared.slots.size())));
  cells.integer(static_cast<int64_t>(history_bytes_))
      .moment(stored.start)
      .moment(stored.end)
      .moment(shared.last_sample);
}

// The totals, or else the next step of the range that can be read.
void Reading::add_period(Cells& cells) {
  Period period = std::exchange(period_, {});
  while (period.span == Span() && stored_ != nullptr && next_period_ < stored_->size()) period = take_step();
  if (period.span == Span()) return;
  EncodedPeriod encoded = encode(period, sent_texts_);
  cells.integer(period.span.start).integer(period.span.end).integer(period.span.recorded);
  cells.integer(kPeriodFormat).bytes(cells.keep(std::move(encoded.figures)));
  cells.bytes(cells.keep(std::move(encoded.long_texts)));
}

bool Reading::next(Cells& cells, Interrupt& interrupt) {
  cells.clear();
  if (stored_ != nullptr) stored_->serve(interrupt);
  if (stored_ != nullptr && !std::exchange(has_started_, true)) {
    start(interrupt);
    if (view_ == View::kStatus) add_status(cells);
  }
  if (view_ == View::kPeriods) {
    add_period(cells);
    return !cells.each.empty();
  }
  if (!findings_.empty()) {
    const Finding finding = std::move(findings_.back());
    findings_.pop_back();
    cells.encoding = finding.text.encoding;
    cells.database(finding.shape.database)
        .fingerprint(finding.shape.fingerprint)
        .text(cells.keep(finding.text.bytes));
    cells.bytes(finding.kind)
        .integer(finding.started)
        .integer(finding.ended)
        .real(finding.lost / kMillisecond);
    cells.bytes(cells.keep(finding.message));
  }
  while (cells.each.empty() && (!keys_.empty() || show_next_step())) {
    if (keys_.empty()) continue;
    add_rows(view_, {period_, is_totals_, keeper_.shared().examples}, keys_.back(),
             period_.accounts.at(keys_.back()), cells);
    keys_.pop_back();
  }
  return !cells.each.empty();
}

Warnings Reading::take_warnings() {
  if (stored_ != nullptr)
    std::ranges::move(std::exchange(stored_->warnings, {}), std::back_inserter(warnings_));
  return std::exchange(warnings_, {});
}

}  // namespace rk::stats
