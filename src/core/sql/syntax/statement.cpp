#include "core/sql/syntax/statement.h"

#include <algorithm>
#include <utility>

namespace rk::sql {

void Statement::remove(Index from, Index to) {
  for (Index index = from; index < to; ++index, interrupt_.advance()) set_flag(index, Node::kIsRemoved);
  if (from < to) first_removed_ = std::min(first_removed_, from);
}

void Statement::close_gaps() {
  Node* const nodes = &nodes_[first_removed_];
  Kind* const kinds = &kinds_[first_removed_];
  size_t kept = 0;
  interrupt_.in_slices(end_ - first_removed_, [&](size_t from, size_t to) {
    for (size_t index = from; index < to; ++index) {
      const bool stays = (nodes[index].flags & Node::kIsRemoved) == 0;
      nodes[kept] = nodes[index];
      kinds[kept] = kinds[index];
      kept += stays;
    }
  });
  end_at(first_removed_ + kept);
}

bool Statement::replace_tokens(std::span<const Node> tokens) {
  const auto are_alike = [&](const Node& left, const Node& right) {
    interrupt_.advance();
    return read_alike({left.kind, left.text}, {right.kind, right.text});
  };
  if (std::equal(tokens.begin(), tokens.end(), &nodes_[kFirst], &nodes_[end_], are_alike)) return false;
  reserve(kFirst + tokens.size());
  end_at(kFirst + tokens.size());
  for (Index place = 0; place < tokens.size(); ++place, interrupt_.advance())
    put(kFirst + place, tokens[place]);
  return true;
}

void Statement::end_at(Index new_end) {
  end_ = new_end;
  first_removed_ = kNoIndex;
  has_groups_ = false;
  write_margin(end_);
}

void Statement::find_groups() {
  has_groups_ = true;
  // While a group is open, its `reach` holds the index of the group around it.
  Index open = kNoIndex;
  const auto close = [&](Index last, uint8_t flags) {
    Node& opener = nodes_[open];
    open = std::exchange(opener.reach, last - open);
    opener.flags = flags;
  };
  using enum Kind;
  for (const Index index : of_kinds<kOpen, kOpenBracket, kCase, kClose, kCloseBracket, kEndCase>()) {
    if (is_among<kOpen, kOpenBracket, kCase>(kind(index))) {
      nodes_[index].reach = std::exchange(open, index);
    } else if (kind(index) != kEndCase) {
      for (; open != kNoIndex && kind(open) == kCase; interrupt_.advance())
        close(index - 1, Node::kIsUnclosed);
      if (open != kNoIndex) close(index, 0);
    } else if (open != kNoIndex && kind(open) == kCase) {
      close(index, 0);
    }
  }
  for (; open != kNoIndex; interrupt_.advance()) close(end_ - 1, Node::kIsUnclosed);
}

}  // namespace rk::sql
