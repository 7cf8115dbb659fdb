// The figures of a span of time. The running totals, a sample, a minute of history and a month of it are all
// periods. Tested in test/unit/stats/period_test.cpp.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "core/stats/model/details.h"
#include "core/stats/model/latency_buckets.h"

namespace rk::stats {

// Sums in which what happened kRecentSpan ago counts 1/e. Only the running totals have them.
inline constexpr Time kRecentSpan = 2 * kMinute;
struct Recent {
  double calls = 0;
  double errors = 0;
  double time = 0;
};

struct Detail {
  DetailKind kind;
  uint64_t subject;
  std::string label;
  Figures figures;
  double recent_time = 0;
};

// The text of a shape. That of a kind of transaction is the fingerprints of its shapes, as 8 bytes each.
struct Text {
  std::string bytes;
  bool is_confirmed = false;  // Otherwise whatever could be a value is hidden, and a later text is better.
  uint8_t encoding = 0;       // The server's number for it. The labels have it too.

  bool operator==(const Text&) const = default;
  bool can_improve() const { return bytes.empty() || !is_confirmed; }
  void offer(std::string_view other, bool is_other_confirmed, uint8_t other_encoding);
};

std::vector<uint64_t> shapes_in_transaction(const Text& text);

// Of one shape, or one kind of transaction.
struct Account {
  Text text;
  Figures figures;
  Recent recent;
  std::vector<int64_t> latencies;  // Empty, or kBuckets counts.
  std::unordered_map<uint64_t, Detail> details;

  int64_t* counts();
  Detail& detail(DetailKind kind, uint64_t subject, std::string_view label, uint64_t label_hash);
  Detail& detail(DetailKind kind, uint64_t subject, std::string_view label);

  // Those with any figures, the heaviest first.
  std::vector<const Detail*> details_of(DetailKind kind) const;

  void add(const Account& more);
  // Adds one that has to make room. Of its details only the errors are kept.
  void absorb(const Account& evicted);
};

// What a reader needs. The figures always come.
struct Parts {
  bool shapes = true;
  bool transactions = false;
  bool texts = true;
  bool latencies = false;
  uint32_t detail_kinds = 0;  // A bit for each.
  const std::unordered_set<Key, Key::Hash>* only = nullptr;

  static Parts all() { return {.transactions = true, .latencies = true, .detail_kinds = ~0U}; }
  bool has(DetailKind kind) const { return (detail_kinds >> kind & 1) != 0; }
  bool has(const Key& key) const {
    return (key.is_transaction ? transactions : shapes) && (only == nullptr || only->contains(key));
  }
};

struct Span {
  Time start = 0;
  Time end = 0;
  Time recorded = 0;  // Less than its length if it was made of periods with gaps between them.

  bool operator==(const Span&) const = default;
  void add(const Span& other);
};

struct Period {
  Span span;
  std::unordered_map<Key, Account, Key::Hash> accounts;

  const Account* find(const Key& key) const;
  // Empty if it is not known.
  std::string_view text_of(const Key& key) const;

  void add(const Period& more, const Parts& parts);

  // Both are running totals, with no reset between them. Leaves what happened since `earlier`.
  void subtract(const Period& earlier);

  // Leaves at most twice `most` accounts besides the rests, and a few hundred details of each kind in each.
  void shrink(size_t most);

  // The accounts, and the shapes that they name, whose texts are missing or could be better.
  std::vector<Key> keys_without_text() const;
};

// Periods in the order of their starts, which can be read more than once.
class Timeline {
 public:
  virtual ~Timeline() = default;

  virtual size_t size() const = 0;
  virtual Span span(size_t index) const = 0;
  virtual void add_to(Period& sum, size_t index, const Parts& parts) = 0;
  // Gives a sum of its periods any texts that are known from elsewhere.
  virtual void complete(Period&) {}

  // Of those from `first` up to `last`, in bounded memory.
  Period sum(size_t first, size_t last, const Parts& parts);

  // The end of the periods from `first` that start within one multiple of `step` and the next.
  size_t end_of_step(size_t first, Time step) const;

  size_t most_accounts = 5000;
};

}  // namespace rk::stats
