#include "core/sql/syntax/token_chain.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/sql/syntax/byte_search.h"

namespace rk::sql {
namespace {

size_t size_for_sorting(const Node& node) { return node.kind == Kind::kParameter ? 1 : node.text.size(); }

int compare_tokens(const Node& left, const Node& right, Interrupt& interrupt) {
  const size_t left_size = size_for_sorting(left);
  const size_t right_size = size_for_sorting(right);
  const size_t common = std::min(left_size, right_size);
  const uint64_t differing = bits_of(lanes_at(left.text.data()) != lanes_at(right.text.data())) &
                             first_bits(std::min(common, sizeof(ByteLanes)));
  if (differing != 0) {
    const size_t at = std::countr_zero(differing);
    return static_cast<uint8_t>(left.text[at]) - static_cast<uint8_t>(right.text[at]);
  }
  if (common <= sizeof(ByteLanes)) return (left_size > right_size) - (left_size < right_size);
  interrupt.advance(common);
  return left.text.compare(right.text);
}

// Sixteen bytes as a number that sorts as they do.
using Key = unsigned __int128;

Key key_at(const char* bytes) {
  uint64_t halves[2];
  std::memcpy(halves, bytes, sizeof halves);
  return Key{__builtin_bswap64(halves[0])} << 64 | __builtin_bswap64(halves[1]);
}

// What all items start with, such as `public.orders.`, would only fill their keys.
size_t leading_zero_bytes(Key key) {
  const auto high = static_cast<uint64_t>(key >> 64);
  return (high != 0 ? std::countl_zero(high) : 64 + std::countl_zero(static_cast<uint64_t>(key))) / 8;
}

constexpr size_t kPlaceBits = 8 * sizeof(Index);

// Twelve bytes of an item, and then its place.
Key key_for(const char* bytes, Index place) { return key_at(bytes) >> kPlaceBits << kPlaceBits | place; }

}  // namespace

int TokenChain::compare(Item left, Item right) const {
  Index first = token_after(left.begin);
  Index second = token_after(right.begin);
  const Index first_end = token_after(left.end);
  const Index second_end = token_after(right.end);
  for (; first != first_end && second != second_end; first = next(first), second = next(second)) {
    s_.interrupt().advance();
    if (const int order = compare_tokens(s_[first], s_[second], s_.interrupt()); order != 0) return order;
  }
  return (first != first_end) - (second != second_end);
}

// The tokens with a zero byte after each, which sorts as compare() does. Longer items are cut short.
void TokenChain::write_start(Item item, ItemStart& start) const {
  const Index end = token_after(item.end);
  size_t size = 0;
  for (Index token = token_after(item.begin); token != end && size < kTextPadding; token = next(token)) {
    const Node& node = s_[token];
    std::memcpy(start.bytes + size, node.text.data(), kTextPadding);
    size += std::min(size_for_sorting(node), kTextPadding);
    start.bytes[size++] = 0;
  }
  std::memset(start.bytes + size, 0, kTextPadding);
}

// Few comparisons of two items go the way that the processor guesses. So each item gets a key, and its place
// is the count of smaller keys.
void TokenChain::sort_few(std::span<const Item> items, Order& order) const {
  ItemStart starts[kMaxFewItems];
  for (size_t place = 0; place < items.size(); ++place) write_start(items[place], starts[place]);
  // Apart, since a load right after those stores would wait for them.
  Key differences = 0;
  for (size_t place = 1; place < items.size(); ++place)
    differences |= key_at(starts[place].bytes) ^ key_at(starts[0].bytes);
  const size_t common = leading_zero_bytes(differences);
  Key keys[kMaxFewItems];
  for (size_t place = 0; place < items.size(); ++place)
    keys[place] = key_for(starts[place].bytes + common, place);
  for (size_t place = 0; place < items.size(); ++place) {
    size_t smaller = 0;
    for (size_t other = 0; other < items.size(); ++other) smaller += keys[other] < keys[place];
    order[smaller] = place;
  }
  sort_ties(items, order, [&](size_t rank) { return keys[order[rank]]; });
}

// Keys lie side by side, where the tokens of two items are mostly two cache misses away.
void TokenChain::sort_many(std::span<const Item> items, Order& order) const {
  Interrupt& interrupt = s_.interrupt();
  ItemStart start;
  const auto start_of = [&](Item item) {
    write_start(item, start);
    interrupt.advance(kTextPadding);
    return start.bytes;
  };
  const Key first = key_at(start_of(items[0]));
  Key differences = 0;
  for (const Item item : items) differences |= key_at(start_of(item)) ^ first;
  const size_t common = leading_zero_bytes(differences);
  Buffer<Key> keys;
  keys.resize(items.size());
  for (size_t place = 0; place < items.size(); ++place)
    keys[place] = key_for(start_of(items[place]) + common, place);
  std::sort(keys.begin(), keys.end(), [&](Key left, Key right) {
    interrupt.advance();
    return left < right;
  });
  for (size_t rank = 0; rank < items.size(); ++rank, interrupt.advance())
    order[rank] = static_cast<Index>(keys[rank]);
  sort_ties(items, order, [&](size_t rank) { return keys[rank]; });
}

// Only items whose keys have the same text are compared.
template <class KeyOfRank>
void TokenChain::sort_ties(std::span<const Item> items, Order& order, KeyOfRank key_of_rank) const {
  for (size_t begin = 0, end = 1; end <= items.size(); ++end, s_.interrupt().advance()) {
    if (end < items.size() && key_of_rank(begin) >> kPlaceBits == key_of_rank(end) >> kPlaceBits) continue;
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
  items.size() <= kMaxFewItems ? sort_few(items, order) : sort_many(items, order);
}

void TokenChain::arrange(std::span<const Item> items, std::span<const Index> order) {
  Index in_place = 0;
  for (; in_place < order.size() && order[in_place] == in_place; ++in_place) s_.interrupt().advance();
  if (in_place == items.size()) return;
  if (!has_changed()) {
    places_.resize(s_.end() + 1);
    s_.interrupt().in_slices(places_.size(), [&](size_t from, size_t to) {
      std::memset(&places_[from], 0, (to - from) * sizeof(Place));
    });
  }

  struct Ends {
    Index first;
    Index last;
  };
  Buffer<Ends, 32> contents;
  for (const Index from : order) {
    contents.push_back({token_after(items[from].begin), token_before(items[from].end)});
    s_.interrupt().advance();
  }
  for (Index place = 0; place < order.size(); ++place, s_.interrupt().advance()) {
    const Index end = place + 1 == order.size() ? items.back().end : items[place].end;
    const Index begin = items[place].begin;
    const auto [first, last] = contents[place];
    places_[begin].after_gap = first - begin;
    places_[end].before_gap = last - (end - 1);
    link(token_before(begin), first);
    link(last, token_after(end));
  }
}

}  // namespace rk::sql
