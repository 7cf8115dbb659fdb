#include "core/stats/server/keeper.h"

#include <unordered_set>

namespace rk::stats {

// A disk that stays full is told of once, and not at every period.
template <class Work>
bool Keeper::try_on_files(Work work) {
  try {
    work();
    return true;
  } catch (const std::runtime_error& error) {
    if (!std::exchange(has_failed_, true))
      warnings.push_back(std::string("history is being lost: ") + error.what());
    return false;
  }
}

void Keeper::start(const HistorySettings& settings, bool is_copy) {
  try_on_files([&] {
    if (is_copy || settings.max_bytes == 0) return history_.remove_all();
    Period totals;
    shared_.totals_id = history_.load_totals(totals, shared_.max_shapes, warnings);
    shared_.tables.shapes.load(totals);
    shared_.tables.transactions.load(totals);
  });
  has_failed_ = false;
}

void Keeper::deliver_parked() const {
  for (Slot& slot : shared_.slots) slot.deliver_parked(shared_.tables);
}

// The shapes that sessions run, or may hold locks for.
Table::InUse Keeper::in_use() const {
  std::unordered_set<Key, Key::Hash> keys;
  for (Slot& slot : shared_.slots) {
    if (slot.pid == 0) continue;
    const std::lock_guard guard(slot.lock);
    if (slot.phase != Phase::kBetween || slot.is_in_transaction)
      keys.insert(slot.key_of(slot.shown.fingerprint));
    for (const LockTakers::Taker& taker : slot.lock_takers.all()) keys.insert(slot.key_of(taker.fingerprint));
  }
  // They must leave room for what comes next.
  if (keys.size() > shared_.max_shapes / 2) keys.clear();
  return [keys = std::move(keys)](const Key& key) { return keys.contains(key); };
}

Period Keeper::copy(Side side, const Parts& parts, Time now) const {
  Period period;
  if (parts.shapes) shared_.tables.shapes.copy_to(period, side, parts, now);
  if (parts.transactions) shared_.tables.transactions.copy_to(period, side, parts, now);
  return period;
}

void Keeper::find_texts(Period& period) const {
  for (const Key& key : period.keys_without_text()) {
    Text text;
    shared_.tables.of(key).offer_text(key, text);
    if (!text.bytes.empty()) period.accounts[key].text.offer(text.bytes, text.is_confirmed, text.encoding);
  }
}

void Keeper::close(Time end, Time next_start, const HistorySettings& settings, Totals totals) {
  const bool drops = totals == Totals::kDropped;
  const Table::InUse kept = drops ? in_use() : nullptr;
  const Time start = shared_.period_start;
  Period period{{start, std::max(start, end), std::max<Time>(end - start, 0)}, {}};
  deliver_parked();
  // The kinds of transaction come first, since their shapes' texts may be dropped next.
  shared_.tables.transactions.close_period(period, end, drops ? &kept : nullptr);
  if (drops) find_texts(period);
  shared_.tables.shapes.close_period(period, end, drops ? &kept : nullptr);
  shared_.period_start = next_start;
  if (settings.max_bytes == 0) return fit_history(end, settings);
  find_texts(period);
  // After a failure the saved totals and the periods no longer add up.
  bool saves = totals != Totals::kAsDue || shared_.totals_id == 0 || has_failed_;
  bool is_well = try_on_files([&] { saves |= history_.append(period, shared_.totals_id, settings); });
  is_well &= try_on_files([&] {
    if (drops) {
      shared_.totals_id = 0;
      history_.forget_totals();
    }
    if (!saves) return;
    Period closed = copy(kClosed, Parts::all(), end);
    closed.span = {period.span.end, period.span.end, 0};
    shared_.totals_id = history_.save_totals(closed, settings);
  });
  is_well &= try_on_files([&] { history_.tidy(end, settings, warnings); });
  if (is_well) has_failed_ = false;
}

void Keeper::close_period(const PeriodClock::Turn& turn, const HistorySettings& settings) {
  // A reset may have closed it while the worker waited for the lock.
  if (shared_.period_start == turn.start) close(turn.end, turn.next_start, settings, Totals::kAsDue);
}

void Keeper::fit_history(Time now, const HistorySettings& settings) {
  if (settings.max_bytes == 0) shared_.totals_id = 0;
  try_on_files(
      [&] { settings.max_bytes == 0 ? history_.remove_all() : history_.tidy(now, settings, warnings); });
}

// The open period goes to the history first, which a reset leaves alone.
void Keeper::reset(Time now, const HistorySettings& settings) {
  ++shared_.resets;
  shared_.counting_since = now;
  shared_.examples.forget_before(INT64_MAX);
  close(now, now, settings, Totals::kDropped);
}

void Keeper::stop(Time now, const HistorySettings& settings) {
  if (std::ranges::none_of(shared_.slots, [](const Slot& slot) { return slot.lock.is_held(); }) &&
      shared_.tables.shapes.is_whole() && shared_.tables.transactions.is_whole())
    close(now, now, settings, Totals::kSaved);
}

bool Keeper::needs_tidying() const {
  return shared_.tables.shapes.needs_tidying() || shared_.tables.transactions.needs_tidying();
}

void Keeper::tidy(Time now) {
  const Table::InUse kept = in_use();
  for (Table* table : {&shared_.tables.shapes, &shared_.tables.transactions}) {
    if (table->needs_tidying()) table->tidy(now, kept);
  }
}

Period Keeper::totals(const Parts& parts, Time now) const {
  deliver_parked();
  Period period = copy(kBothSides, parts, now);
  period.span = {shared_.counting_since, now, now - shared_.counting_since};
  find_texts(period);
  return period;
}

std::unique_ptr<StoredRange> Keeper::range(const Range& range, const Parts& parts, Time now) const {
  auto stored = std::make_unique<StoredRange>(folder(), range);
  stored->most_accounts = shared_.max_shapes;
  stored->find_texts = [this](Period& period) { find_texts(period); };
  const Time start = shared_.period_start;
  const Span open{start, std::max(start + 1, now), std::max<Time>(now - start, 1)};
  if (range.touches(open)) {
    deliver_parked();
    stored->open_period.emplace(copy(kOpen, parts, now)).span = open;
  }
  return stored;
}

}  // namespace rk::stats
