#include "core/sql/syntax/token_chain.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace rk::sql {
namespace {

std::string_view sort_key(const Node& node) { return node.kind == Kind::kParameter ? "$" : node.text; }

int compare_tokens(const Node& left, const Node& right) {
  const auto first = static_cast<uint8_t>(left.text[0]);
  const auto second = static_cast<uint8_t>(right.text[0]);
  return first != second ? first - second : sort_key(left).compare(sort_key(right));
}

// Sixteen bytes as a number that sorts as they do.
using Key = unsigned __int128;

Key key_at(const char* bytes) {
  uint64_t halves[2];
  std::memcpy(halves, bytes, sizeof halves);
  return Key{__builtin_bswap64(halves[0])} << 64 | __builtin_bswap64(halves[1]);
}

}  // namespace

void TokenChain::link() {
  gap_after_.resize(s_.end());
  gaps_.resize(s_.end() + 1);
  s_.interrupt().in_slices(s_.end(), [&](Index from, Index to) {
    for (Index index = from; index < to; ++index) {
      gap_after_[index] = index + 1;
      gaps_[index + 1] = {index, index + 1};
    }
  });
}

int TokenChain::compare(Item left, Item right) const {
  while (left.begin != left.end && right.begin != right.end) {
    const Node& first = take(left.begin);
    s_.interrupt().advance(first.text.size());
    if (const int order = compare_tokens(first, take(right.begin)); order != 0) return order;
  }
  return (left.begin != left.end) - (right.begin != right.end);
}

// The tokens with a zero byte after each, which sorts as compare() does. Longer items are cut short.
void TokenChain::write_start(Item item, ItemStart& start) const {
  std::memset(start.bytes, 0, kStartBytes);
  for (size_t size = 0; item.begin != item.end && size < kStartBytes;) {
    const Node& node = take(item.begin);
    std::memcpy(start.bytes + size, node.text.data(), kStartBytes);
    size += std::min(node.kind == Kind::kParameter ? 1 : node.text.size(), kStartBytes);
    std::memset(start.bytes + size++, 0, kStartBytes);
  }
}

// Few comparisons of two items go the way that the processor guesses. So each item gets a number that orders
// it, and its place is the count of smaller numbers. Only items with equal numbers are compared.
void TokenChain::sort_few(std::span<const Item> items, Order& order) const {
  ItemStart starts[kMaxFewItems];
  Key differences = 0;
  for (size_t place = 0; place < items.size(); ++place) {
    write_start(items[place], starts[place]);
    differences |= key_at(starts[place].bytes) ^ key_at(starts[0].bytes);
  }
  // What all have in common, such as `public.orders.`, would only fill the key.
  const auto high = static_cast<uint64_t>(differences >> 64);
  const size_t common =
      (high != 0 ? std::countl_zero(high) : 64 + std::countl_zero(static_cast<uint64_t>(differences))) / 8;
  Key keys[kMaxFewItems];
  for (size_t place = 0; place < items.size(); ++place)
    keys[place] = (key_at(starts[place].bytes + common) & ~Key{0xFF}) | place;
  for (size_t place = 0; place < items.size(); ++place) {
    size_t smaller = 0;
    for (size_t other = 0; other < items.size(); ++other) smaller += keys[other] < keys[place];
    order[smaller] = place;
  }
  for (size_t begin = 0, end = 1; end <= items.size(); ++end) {
    if (end < items.size() && keys[order[begin]] >> 8 == keys[order[end]] >> 8) continue;
    if (end - begin > 1) sort_by_text(items, {order.data() + begin, end - begin});
    begin = end;
  }
}

void TokenChain::sort_by_text(std::span<const Item> items, std::span<Index> places) const {
  std::sort(places.begin(), places.end(), [&](Index left, Index right) {
    const int by_text = compare(items[left], items[right]);
    return by_text != 0 ? by_text < 0 : left < right;
  });
}

void TokenChain::sort(std::span<const Item> items, Order& order) const {
  order.resize(items.size());
  s_.interrupt().advance(items.size());
  if (items.size() <= kMaxFewItems) return sort_few(items, order);
  for (Index place = 0; place < items.size(); ++place, s_.interrupt().advance()) order[place] = place;
  sort_by_text(items, {order.data(), order.size()});
}

void TokenChain::arrange(std::span<const Item> items, std::span<const Index> order) {
  Index in_place = 0;
  for (; in_place < order.size() && order[in_place] == in_place; ++in_place) s_.interrupt().advance();
  if (in_place == items.size()) return;
  if (gaps_.empty()) link();

  struct Ends {
    Index first;
    Index last;
  };
  Buffer<Ends, 32> contents;
  for (const Index from : order) {
    contents.push_back({gaps_[items[from].begin].token_after, gaps_[items[from].end].token_before});
    s_.interrupt().advance();
  }
  for (Index place = 0; place < order.size(); ++place, s_.interrupt().advance()) {
    const Index end = place + 1 == order.size() ? items.back().end : items[place].end;
    gaps_[items[place].begin].token_after = contents[place].first;
    gaps_[end].token_before = contents[place].last;
    gap_after_[contents[place].last] = end;
  }
}

}  // namespace rk::sql
