// The figures of all shapes, or of all kinds of transaction, in fixed memory that processes share. What a
// client's call uses neither allocates nor throws. docs/internals/design-statistics.md gives the reasons.
//
//   buckets -> entry -> entry                   read without a lock
//                |- text:  cell -> cell
//                '- lists: user:   "ann" -> "bob"
//                          errors: "23505"
//
// Locks are taken in this order: the keeper's, that of the chains, an entry's, a pool's. The keeper's lock is
// the caller's own, and no call takes it: it keeps the worker from moving figures during a copy.
//
// Tested against a naive map in test/unit/stats/table_test.cpp.
#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "core/stats/table/tallies.h"

namespace rk::stats {

inline constexpr size_t kMaxTextBytes = 8192;

struct Room {
  uint32_t entries;
  uint32_t text_cells;
  bool is_for_transactions;  // Those have no latencies.
  std::array<TallyRoom, kDetailKinds> details;

  static Room for_shapes(uint32_t shapes);
  static Room for_transactions(uint32_t shapes);
};

// What a call or a sample adds.
struct Update {
  Key key{};
  Time now = 0;
  bool is_timed = false;  // Its kTimedTime counts in the latencies.
  Figures figures{};
  std::span<const Mention> mentions{};
};

class Table {
 public:
  Table(Region& region, const Room& room);

  enum class Listing : uint8_t { kNone, kUnconfirmed, kConfirmed };
  Listing listing_of(const Key& key) const;

  // How long a text may be now.
  size_t room_for_text() const;

  // Lists it, in the place of another newcomer if the worker is behind. If it is listed already, a confirmed
  // text replaces one that is not.
  void enter(const Key& key, std::string_view text, bool is_confirmed, uint8_t encoding, Time now);

  // What is not listed counts in its database's rest. The first gives up if another process is in the entry.
  bool try_add(const Update& update);
  void add(const Update& update);

  // Improves `text` by that of `key`, if it is listed.
  void offer_text(const Key& key, Text& text) const;

  uint32_t listed_count() const { return listed_count_; }
  size_t bytes_in_use() const;

  // Under the keeper's lock, which this one may share.
  void copy_to(Period& period, Side side, const Parts& parts, Time now) const;

  // The rest needs the keeper's lock alone. Entries that are in use are emptied, but never evicted.
  using InUse = std::function<bool(const Key&)>;

  // Moves the open period's figures to `period`. Given `in_use`, it drops the totals too.
  void close_period(Period& period, Time now, const InUse* in_use = nullptr);

  // Evicts and blurs what matters least, until there is room for new shapes and details again.
  bool needs_tidying() const;
  void tidy(Time now, const InUse& in_use);

  // Adds totals that were saved.
  void load(const Period& totals);

  // False if a process died in it. Nothing else may be running.
  bool is_whole() const;

 private:
  struct Entry;
  struct Latencies;
  class Standstill;

  static constexpr uint32_t kMostRests = 64;

  Entry& entry(Link link) const;
  Latencies* latencies(Link link) const;
  Key key_of(const Entry& entry) const;
  std::atomic<Link>& bucket_of(const Key& key) const;
  Link glance(const Key& key) const;
  Link find(const Key& key) const;
  Link rest_of(const Key& key, Time now);
  Link find_or_rest(const Key& key, Time now);
  bool holds(const Entry& entry, const Key& key) const;
  bool has_room(const Key& key) const;
  Link make_entry(const Key& key, Time now);
  template <bool kWaits>
  bool add_or_give_up(const Update& update);
  void rescale(Entry& entry, Time now);
  void copy_entry(Link link, Period& period, Side side, const Parts& parts, Time now) const;
  void empty(Link link, Time now);
  void remove(Link link);
  void evict(Link link, Time now);
  Link& newcomer(size_t place) const;
  bool is_young(Link link) const;
  bool displace_newcomer(Time now);

  Room room_;
  // Beyond room_.entries, so that a new shape need not wait for an eviction.
  uint32_t spare_;
  std::span<Link> newcomers_;  // A ring of the last spare_ entries made, under the lock of the chains.
  std::span<std::atomic<Link>> buckets_;
  std::byte* entries_;
  std::byte* latencies_;
  Pool cells_;
  Tallies tallies_;

  // A lookup that finds nothing tries again if this has changed, since it may have been led astray.
  alignas(kCacheLine) std::atomic<uint32_t> removals_ = 0;
  mutable SpinLock chains_lock_;
  mutable std::atomic<uint32_t> standstills_ = 0;
  uint64_t arrivals_ = 0;
  std::atomic<uint32_t> used_ = 0;  // Entries beyond this were never touched.
  Link first_free_ = kNoLink;
  Relaxed<uint32_t> listed_count_;  // Without the rests.
  uint32_t rest_count_ = 0;
};

}  // namespace rk::stats
