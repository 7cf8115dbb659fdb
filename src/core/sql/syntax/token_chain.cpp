#include "core/sql/syntax/token_chain.h"

#include <algorithm>

namespace rk::sql {
namespace {

std::string_view sort_key(const Node& node) { return node.kind == Kind::kParameter ? "$" : node.text; }

int compare_tokens(const Node& left, const Node& right) {
  const auto first = static_cast<uint8_t>(left.text[0]);
  const auto second = static_cast<uint8_t>(right.text[0]);
  return first != second ? first - second : sort_key(left).compare(sort_key(right));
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

void TokenChain::sort(std::span<const Item> items, Buffer<Index, 32>& order) const {
  order.clear();
  for (Index place = 0; place < items.size(); ++place, s_.interrupt().advance()) order.push_back(place);
  std::sort(order.begin(), order.end(), [&](Index left, Index right) {
    const int by_text = compare(items[left], items[right]);
    return by_text != 0 ? by_text < 0 : left < right;
  });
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
