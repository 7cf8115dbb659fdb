// What calls do with the table. upkeep.cpp has what readers and the worker do.
#include "core/stats/table/table.h"

#include <bit>
#include <tuple>

#include "core/stats/table/entry.h"

namespace rk::stats {
namespace {

// Every entry can count on this many cells, whatever the others take.
constexpr uint32_t kSureCells = 2;

// The start of a long call is no longer recent when the call ends.
double recent_part(Time duration) {
  const auto time = static_cast<double>(duration);
  return duration < kSecond ? time : -kRecentSpan * std::expm1(-time / kRecentSpan);
}

// Known not to overlap, they are added two at a time.
void add_apart(Figures& __restrict sum, const Figures& __restrict more) { sum.add(more); }

}  // namespace

// With these, a shape takes 8 kB.
Room Room::for_shapes(uint32_t shapes) {
  // A small table needs more for each shape, since a few shapes can have many details.
  const auto per_ten = [&](uint32_t count) { return shapes * count / 10 + 200; };
  Room room{shapes, per_ten(100), false, {}};
  room.details[kError] = {per_ten(8), 0};
  room.details[kSource] = {per_ten(110), per_ten(3)};
  room.details[kPlan] = {per_ten(12), per_ten(18)};
  room.details[kSender] = {per_ten(1), per_ten(1)};
  room.details[kLoop] = {per_ten(1), per_ten(1)};
  room.details[kWait] = {per_ten(25), per_ten(2)};
  return room;
}

Room Room::for_transactions(uint32_t shapes) {
  const uint32_t kinds = std::max(shapes / 6, 100U);
  Room room{kinds, 3 * kinds, true, {}};
  room.details[kSender] = {3 * kinds, kinds};
  return room;
}

Table::Table(Region& region, const Room& room)
    : room_(room),
      spare_(std::max(room.entries / 25, 1U)),
      newcomers_(region.make<Link>(spare_)),
      buckets_(region.make<std::atomic<Link>>(std::bit_ceil(2 * room.entries))),
      entries_(region.reserve((room.entries + spare_ + kMostRests + 1) * sizeof(Entry))),
      latencies_(room.is_for_transactions
                     ? nullptr
                     : region.reserve((room.entries + spare_ + kMostRests + 1) * sizeof(Latencies))),
      cells_(region, sizeof(PooledText::Cell), room.text_cells),
      tallies_(region, room.details) {}

Table::Entry& Table::entry(Link link) const { return reinterpret_cast<Entry*>(entries_)[link - 1]; }

Table::Latencies* Table::latencies(Link link) const {
  return latencies_ != nullptr ? reinterpret_cast<Latencies*>(latencies_) + (link - 1) : nullptr;
}

Key Table::key_of(const Entry& entry) const {
  return {entry.fingerprint, entry.database, room_.is_for_transactions};
}

bool Table::holds(const Entry& entry, const Key& key) const {
  return entry.fingerprint == key.fingerprint && entry.database == key.database && entry.is_listed;
}

std::atomic<Link>& Table::bucket_of(const Key& key) const {
  return buckets_[Key::Hash()(key) & (buckets_.size() - 1)];
}

// Misses an entry if another is removed meanwhile.
[[gnu::always_inline]] inline Link Table::glance(const Key& key) const {
  Link link = bucket_of(key);
  while (link != kNoLink && !holds(entry(link), key)) link = entry(link).next;
  return link;
}

[[gnu::noinline]] Link Table::find(const Key& key) const {
  for (;;) {
    const uint32_t removals = removals_;
    if (const Link link = glance(key); link != kNoLink || removals == removals_) return link;
  }
}

Table::Listing Table::listing_of(const Key& key) const {
  Link link = glance(key);
  if (link == kNoLink) link = find(key);
  return link == kNoLink            ? Listing::kNone
         : entry(link).is_confirmed ? Listing::kConfirmed
                                    : Listing::kUnconfirmed;
}

// One place is kept for the rest with no database, which takes what finds no other.
bool Table::has_room(const Key& key) const {
  if (!key.is_rest()) return listed_count_ < room_.entries + spare_;
  return rest_count_ < kMostRests || key.database == kNoDatabase;
}

size_t Table::room_for_text() const {
  const uint32_t promised = (room_.entries + spare_ - listed_count_) * kSureCells;
  const uint32_t free = cells_.free_count();
  // Texts get shorter as the room runs out, so that the first long ones do not take it all.
  const size_t cells = std::max(kSureCells, (free - std::min(free, promised)) / 16);
  return std::min(kMaxTextBytes, PooledText::kHeadBytes + cells * sizeof(PooledText::Cell::bytes));
}

// Under the lock of the chains.
Link Table::make_entry(const Key& key, Time now) {
  Link link = first_free_;
  if (link != kNoLink) {
    first_free_ = entry(link).next_free;
  } else {
    link = used_ + 1;
    new (&entry(link)) Entry();
    used_ = link;
  }
  Entry& made = entry(link);
  const std::lock_guard guard(made.lock);
  empty(link, now);
  made.fingerprint = key.fingerprint;
  made.database = key.database;
  made.is_confirmed = false;
  made.encoding = 0;
  made.is_listed = true;
  made.next = bucket_of(key).load();
  bucket_of(key) = link;
  if (key.is_rest()) {
    ++rest_count_;
  } else {
    listed_count_ = listed_count_ + 1;
    newcomer(0) = link;
    ++arrivals_;
  }
  return link;
}

void Table::empty(Link link, Time now) {
  Entry& emptied = entry(link);
  tallies_.clear(emptied.lists);
  emptied.open = emptied.closed = {};
  emptied.scale_start = emptied.scaled_at = now;
  emptied.scale = 1;
  emptied.recent = {};
  // As much as one call, so that it lives to see the end of its first.
  emptied.importance = kMillisecond;
  if (Latencies* counts = latencies(link)) *counts = {};
}

// From the oldest.
Link& Table::newcomer(size_t place) const { return newcomers_[(arrivals_ + place) % spare_]; }

// Under the lock of the chains. The spare entries are used up, so these few all came since the worker last
// made room, and a flood of new shapes pushes out no other.
bool Table::displace_newcomer(Time now) {
  constexpr size_t kMostCandidates = 8;
  if (standstills_ > 0) return false;
  Link* lightest = nullptr;
  double least = HUGE_VAL;
  for (size_t place = 0; place < std::min<size_t>((spare_ + 1) / 2, kMostCandidates); ++place) {
    Entry& own = entry(newcomer(place));
    const std::lock_guard guard(own.lock);
    const double importance = own.importance / own.scale_at(now);
    if (own.is_listed && !key_of(own).is_rest() && importance < least)
      std::tie(least, lightest) = std::pair(importance, &newcomer(place));
  }
  if (lightest == nullptr) return false;
  evict(std::exchange(*lightest, newcomer(0)), now);
  return true;
}

void Table::enter(const Key& key, std::string_view text, bool is_confirmed, uint8_t encoding, Time now) {
  const std::lock_guard chains_guard(chains_lock_);
  Link link = find(key);
  if (link == kNoLink && !has_room(key) && (key.is_rest() || !displace_newcomer(now))) return;
  if (link == kNoLink) link = make_entry(key, now);
  Entry& entered = entry(link);
  const std::lock_guard guard(entered.lock);
  if (entered.is_confirmed || !(is_confirmed || entered.text.is_empty())) return;
  entered.text.clear(cells_);
  entered.is_confirmed = entered.text.store(text.substr(0, kMaxTextBytes), cells_) && is_confirmed;
  entered.encoding = encoding;
}

// Under the lock of the chains.
Link Table::rest_of(const Key& key, Time now) {
  const Key anywhere{kNoFingerprint, kNoDatabase, key.is_transaction};
  const Key rest = find(key.rest()) != kNoLink || has_room(key.rest()) ? key.rest() : anywhere;
  const Link link = find(rest);
  return link != kNoLink ? link : make_entry(rest, now);
}

[[gnu::noinline]] Link Table::find_or_rest(const Key& key, Time now) {
  if (const Link link = find(key); link != kNoLink) return link;
  if (const Link link = find(key.rest()); link != kNoLink) return link;
  const std::lock_guard guard(chains_lock_);
  return rest_of(key, now);
}

// At most once a second for each entry.
[[gnu::noinline]] void Table::rescale(Entry& entry, Time now) {
  constexpr double kGreatestScale = 1e9;
  entry.scale = entry.scale_at(now);
  entry.scaled_at = now;
  if (entry.scale < kGreatestScale && now >= entry.scale_start) return;
  const double factor = 1 / entry.scale;
  entry.recent = {entry.recent.calls * factor, entry.recent.errors * factor, entry.recent.time * factor};
  entry.importance *= factor;
  tallies_.rescale(entry.lists, factor);
  entry.scale_start = now;
  entry.scale = 1;
}

template <bool kWaits>
bool Table::add_or_give_up(const Update& update) {
  const Figures& figures = update.figures;
  Link link;
  for (;; entry(link).lock.unlock()) {
    link = glance(update.key);
    if (link == kNoLink) link = find_or_rest(update.key, update.now);
    if constexpr (kWaits) {
      entry(link).lock.lock();
    } else if (!entry(link).lock.try_lock()) {
      return false;
    }
    // It may have been evicted meanwhile. A rest never is.
    if (holds(entry(link), update.key) || (entry(link).is_listed && key_of(entry(link)).is_rest())) break;
  }
  Entry& own = entry(link);
  if (std::abs(update.now - own.scaled_at) >= kSecond) rescale(own, update.now);
  const double recent_time = recent_part(figures[kTime]) * own.scale;
  const double weight = weight_of(figures) * own.scale;
  add_apart(own.open, figures);
  own.recent.calls += static_cast<double>(figures[kCalls]) * own.scale;
  own.recent.errors += static_cast<double>(figures[kErrors]) * own.scale;
  own.recent.time += recent_time;
  own.importance += weight;
  if (update.is_timed) {
    Latencies& counts = *latencies(link);
    const size_t bucket = stats::bucket_of(figures[kTimedTime]);
    // Only a period that is never closed gets this far. The totals then stay right.
    if (++counts.open[bucket] == 0) counts.closed[bucket] += int64_t{1} << 32;
  }
  tallies_.add(own.lists, update.mentions, figures, weight, recent_time);
  own.lock.unlock();
  return true;
}

bool Table::try_add(const Update& update) { return add_or_give_up<false>(update); }

void Table::add(const Update& update) { add_or_give_up<true>(update); }

}  // namespace rk::stats
