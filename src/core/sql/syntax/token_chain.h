#pragma once

#include <span>

#include "core/base/buffer.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

// An order of a statement's tokens as a linked list, in which stretches move in constant time however much is
// nested within them. The statement keeps its tokens in place.
class TokenChain {
 public:
  // What now stands where the tokens [begin, end) stood. Edits must go from the inside out: after one, no
  // item may start or end within the items that it moved.
  struct Item {
    Index begin;
    Index end;
  };

  using Order = Buffer<Index, 32>;

  explicit TokenChain(const Statement& statement) : s_(statement) {}

  // Back to the order of the statement.
  void reset() {
    gap_after_.clear();
    gaps_.clear();
  }

  // By text, parameter numbers aside.
  int compare(Item left, Item right) const;

  // The places of the items from the least to the greatest. Equal ones keep their order.
  void sort(std::span<const Item> items, Order& order) const;

  // Puts items[order[0]], items[order[1]], ... in the places of the items, leaving what lies between those.
  // If `order` is shorter, the last places go, each with what lies before it.
  void arrange(std::span<const Item> items, std::span<const Index> order);

  bool has_changed() const { return !gaps_.empty(); }

  // Calls visit(nodes) with the tokens in their order, a few hundred at a time.
  template <class Visit>
  void for_each_stretch(Visit visit) const {
    constexpr size_t kStretch = 256;
    const Node* nodes[kStretch];
    for (Index gap = Statement::kFirst; gap != s_.end(); s_.interrupt().advance(kStretch)) {
      size_t count = 0;
      while (count < kStretch && gap != s_.end()) nodes[count++] = &take(gap);
      visit(std::span<const Node* const>(nodes, count));
    }
  }

 private:
  // Tokens and gaps alternate. Gap i starts out before token i.
  struct Gap {
    Index token_before;
    Index token_after;
  };

  // The text of every token is followed by this many readable bytes.
  static constexpr size_t kStartBytes = 32;
  static constexpr size_t kMaxFewItems = 48;

  // With room for the last token to be copied whole, and for the zeros after it.
  struct ItemStart {
    char bytes[3 * kStartBytes];
  };

  void link();
  void write_start(Item item, ItemStart& start) const;
  void sort_few(std::span<const Item> items, Order& order) const;
  void sort_by_text(std::span<const Item> items, std::span<Index> places) const;

  // The token after a gap. Moves on to the next gap.
  const Node& take(Index& gap) const {
    if (gaps_.empty()) return s_[gap++];
    const Index token = gaps_[gap].token_after;
    gap = gap_after_[token];
    return s_[token];
  }

  const Statement& s_;
  // Both are empty until the first edit.
  Buffer<Index, 512> gap_after_;
  Buffer<Gap, 512> gaps_;
};

}  // namespace rk::sql
