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
  void reset() { places_.clear(); }

  // By text, parameter numbers aside.
  int compare(Item left, Item right) const;

  // The places of the items from the least to the greatest. Equal ones keep their order.
  void sort(std::span<const Item> items, Order& order) const;

  // Puts items[order[0]], items[order[1]], ... in the places of the items, leaving what lies between those.
  // If `order` is shorter, the last places go, each with what lies before it.
  void arrange(std::span<const Item> items, std::span<const Index> order);

  bool has_changed() const { return !places_.empty(); }

  // Calls visit(node) for each token, in the order in which they now stand.
  template <class Visit>
  void for_each(Visit visit) const {
    const Node* const nodes = &s_[0];
    const Index end = s_.end();
    for (Index index = next(Statement::kFirst - 1); index != end; index = next(index)) {
      visit(nodes[index]);
      s_.interrupt().advance();
    }
  }

 private:
  // Tokens and gaps alternate, and gap i starts out before token i. These hold how far a token is from the
  // one that stood there at first, so that all start as zeros.
  struct Place {
    Index next;  // After token i.
    Index before_gap;
    Index after_gap;
  };

  static constexpr size_t kMaxFewItems = 48;

  // With room for the last token to be copied whole, and for the zeros after it.
  struct ItemStart {
    char bytes[3 * kTextPadding];
  };

  void write_start(Item item, ItemStart& start) const;
  void sort_few(std::span<const Item> items, Order& order) const;
  void sort_many(std::span<const Item> items, Order& order) const;
  template <class KeyOfRank>
  void sort_ties(std::span<const Item> items, Order& order, KeyOfRank key_of_rank) const;
  void sort_by_text(std::span<const Item> items, std::span<Index> places) const;

  Index next(Index token) const { return token + 1 + (has_changed() ? places_[token].next : 0); }
  Index token_after(Index gap) const { return gap + (has_changed() ? places_[gap].after_gap : 0); }
  Index token_before(Index gap) const { return gap - 1 + places_[gap].before_gap; }
  void link(Index token, Index following) { places_[token].next = following - (token + 1); }

  const Statement& s_;
  Buffer<Place, 512> places_;  // Empty until the first edit.
};

}  // namespace rk::sql
