// What readers and the worker do with the table. Calls go on meanwhile.
#include <algorithm>
#include <vector>

#include "core/stats/table/entry.h"

namespace rk::stats {
namespace {

// A kind of detail is blurred when less than the first part of its room is free, until the second is.
constexpr uint32_t kScarce = 16;
constexpr uint32_t kEnough = 8;

}  // namespace

// While there is one, no call displaces a shape, which would move figures between entries.
class Table::Standstill {
 public:
  explicit Standstill(const Table& table) : count_(table.standstills_) {
    const std::lock_guard guard(table.chains_lock_);
    ++count_;
  }
  Standstill(const Standstill&) = delete;
  Standstill& operator=(const Standstill&) = delete;
  ~Standstill() { --count_; }

 private:
  std::atomic<uint32_t>& count_;
};

void Table::offer_text(const Key& key, Text& text) const {
  const Link link = find(key);
  if (link == kNoLink) return;
  Entry& found = entry(link);
  std::string bytes;
  const std::lock_guard guard(found.lock);
  if (!holds(found, key)) return;
  found.text.copy_to(bytes, cells_);
  text.offer(bytes, found.is_confirmed, found.encoding);
}

// Under the entry's lock.
void Table::copy_entry(Link link, Period& period, Side side, const Parts& parts, Time now) const {
  const Entry& own = entry(link);
  if (!own.is_listed || !parts.has(key_of(own))) return;
  Figures figures = side == kClosed ? own.closed : own.open;
  if (side == kBothSides) figures.add(own.closed);
  if (figures.is_empty()) return;
  Account& account = period.accounts[key_of(own)];
  const double scale = 1 / own.scale_at(now);
  account.figures = figures;
  account.recent = {own.recent.calls * scale, own.recent.errors * scale, own.recent.time * scale};
  account.text.is_confirmed = own.is_confirmed;
  account.text.encoding = own.encoding;
  if (parts.texts) own.text.copy_to(account.text.bytes, cells_);
  if (const Latencies* counts = latencies(link); counts != nullptr && parts.latencies) {
    int64_t* copy = account.counts();
    for (size_t bucket = 0; bucket < kBuckets; ++bucket)
      copy[bucket] =
          (side & kOpen ? counts->open[bucket] : 0) + (side & kClosed ? counts->closed[bucket] : 0);
  }
  tallies_.copy_to(account, own.lists, side, parts, scale);
}

void Table::copy_to(Period& period, Side side, const Parts& parts, Time now) const {
  const Standstill standstill(*this);
  for (Link link = 1; link <= used_; ++link) {
    const std::lock_guard guard(entry(link).lock);
    copy_entry(link, period, side, parts, now);
  }
}

void Table::close_period(Period& period, Time now, const InUse* in_use) {
  // A shape that was displaced and came back would be met twice, and its first figures lost.
  const Standstill standstill(*this);
  for (Link link = 1; link <= used_; ++link) {
    Entry& own = entry(link);
    std::unique_lock chains_guard(chains_lock_, std::defer_lock);
    if (in_use != nullptr) chains_guard.lock();
    const std::lock_guard guard(own.lock);
    if (!own.is_listed || (in_use == nullptr && own.open.is_empty())) continue;
    copy_entry(link, period, kOpen, Parts::all(), now);
    if (in_use != nullptr) {
      empty(link, now);
      if (!key_of(own).is_rest() && !(*in_use)(key_of(own))) remove(link);
      continue;
    }
    own.closed.add(std::exchange(own.open, {}));
    tallies_.close_period(own.lists);
    Latencies* counts = latencies(link);
    for (size_t bucket = 0; counts != nullptr && bucket < kBuckets; ++bucket)
      counts->closed[bucket] += std::exchange(counts->open[bucket], 0);
  }
}

// Under the lock of the chains and that of the entry.
void Table::remove(Link link) {
  Entry& own = entry(link);
  std::atomic<Link>* from = &bucket_of(key_of(own));
  while (*from != link) from = &entry(*from).next;
  *from = own.next.load();
  own.is_listed = false;
  ++removals_;
  own.text.clear(cells_);
  tallies_.clear(own.lists);
  own.next_free = std::exchange(first_free_, link);
  listed_count_ = listed_count_ - 1;
}

// Under the lock of the chains.
void Table::evict(Link link, Time now) {
  Entry& own = entry(link);
  const Link rest_link = rest_of(key_of(own), now);
  Entry& rest = entry(rest_link);
  // Nobody else holds two entries at once.
  const std::lock_guard guard(own.lock), rest_guard(rest.lock);
  rescale(rest, now);
  const double factor = rest.scale / own.scale_at(now);
  rest.open.add(own.open);
  rest.closed.add(own.closed);
  rest.recent.calls += own.recent.calls * factor;
  rest.recent.errors += own.recent.errors * factor;
  rest.recent.time += own.recent.time * factor;
  tallies_.move_errors(own.lists, rest.lists, factor);
  for (size_t bucket = 0; latencies_ != nullptr && bucket < kBuckets; ++bucket) {
    latencies(rest_link)->open[bucket] += latencies(link)->open[bucket];
    latencies(rest_link)->closed[bucket] += latencies(link)->closed[bucket];
  }
  remove(link);
}

// Under the lock of the chains. One of the last few to come has had no time to show what it weighs.
bool Table::is_young(Link link) const {
  constexpr size_t kMostYoung = 16;
  for (size_t age = 1; age <= std::min<size_t>(spare_ / 2, kMostYoung); ++age) {
    if (newcomer(spare_ - age) == link) return true;
  }
  return false;
}

bool Table::needs_tidying() const {
  for (uint8_t kind = 0; kind < kDetailKinds; ++kind) {
    if (tallies_.has_less_than(DetailKind{kind}, kScarce)) return true;
  }
  return listed_count_ > room_.entries;
}

void Table::tidy(Time now, const InUse& in_use) {
  std::vector<std::pair<double, Link>> order;
  order.reserve(used_);
  for (Link link = 1; link <= used_; ++link) {
    Entry& own = entry(link);
    const std::lock_guard guard(own.lock);
    if (own.is_listed && !key_of(own).is_rest()) order.emplace_back(own.importance / own.scale_at(now), link);
  }
  // The least important comes off the heap first, and mostly only a few are needed.
  std::make_heap(order.begin(), order.end(), std::greater());
  size_t excess = order.size() - std::min<size_t>(order.size(), room_.entries);
  for (auto end = order.end(); excess > 0 && end != order.begin(); --end) {
    std::pop_heap(order.begin(), end, std::greater());
    const Link link = end[-1].second;
    const std::lock_guard chains_guard(chains_lock_);
    const Key key = key_of(entry(link));
    if (!entry(link).is_listed || key.is_rest() || is_young(link) || in_use(key)) continue;
    evict(link, now);
    --excess;
  }
  for (uint8_t number = 0; number < kDetailKinds; ++number) {
    const DetailKind kind{number};
    if (!tallies_.has_less_than(kind, kScarce)) continue;
    std::sort(order.begin(), order.end());
    for (const size_t most : {8, 4, 2, 1, 0}) {
      for (auto each = order.begin(); each != order.end() && tallies_.has_less_than(kind, kEnough); ++each) {
        const std::lock_guard guard(entry(each->second).lock);
        tallies_.trim(entry(each->second).lists, kind, most);
      }
    }
  }
}

void Table::load(const Period& totals) {
  std::vector<std::pair<double, Key>> order;
  for (const auto& [key, account] : totals.accounts) {
    if (key.is_transaction == room_.is_for_transactions && !account.figures.is_empty())
      order.emplace_back(weight_of(account.figures), key);
  }
  std::sort(order.rbegin(), order.rend());
  for (const auto& [weight, key] : order) {
    const Account& account = totals.accounts.at(key);
    const Text& text = account.text;
    const Time seen = account.figures[kLastSeen];
    if (!key.is_rest() && listed_count_ < room_.entries)
      enter(key, text.bytes, text.is_confirmed, text.encoding, seen);
    const Link link = find_or_rest(key, seen);
    Entry& own = entry(link);
    const std::lock_guard guard(own.lock);
    own.closed.add(account.figures);
    for (size_t bucket = 0; latencies_ != nullptr && bucket < account.latencies.size(); ++bucket)
      latencies(link)->closed[bucket] += account.latencies[bucket];
    const uint8_t kinds = holds(own, key) ? kDetailKinds : kError + 1;
    for (uint8_t kind = 0; kind < kinds; ++kind) {
      // The lightest come first, and are pushed out if a list is full.
      const std::vector<const Detail*> details = account.details_of(DetailKind{kind});
      for (size_t rank = 1; rank <= details.size(); ++rank) {
        const Detail& detail = *details[details.size() - rank];
        tallies_.add(own.lists, Mention::of(detail.kind, detail.subject, detail.label), detail.figures,
                     static_cast<double>(rank), kClosed);
      }
    }
  }
}

size_t Table::bytes_in_use() const {
  return listed_count_ * (sizeof(Entry) + (latencies_ != nullptr ? sizeof(Latencies) : 0)) +
         cells_.bytes_in_use() + tallies_.bytes_in_use();
}

// A pool's lock is only taken under one of these.
bool Table::is_whole() const {
  for (Link link = 1; link <= used_; ++link) {
    if (entry(link).lock.is_held()) return false;
  }
  return !chains_lock_.is_held();
}

}  // namespace rk::stats
