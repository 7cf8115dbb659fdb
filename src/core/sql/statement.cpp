#include "core/sql/statement.h"

#include <algorithm>
#include <utility>

namespace rk::sql {

Index Statement::after_dotted_name(Index first) const {
  Index index = first + 1;
  for (; kind(index) == Kind::kDot && can_be_name(kind(index + 1)); index += 2) interrupt_.advance();
  return index;
}

void Statement::remove(Index from, Index to) {
  for (Index index = from; index < to; ++index, interrupt_.advance()) nodes_[index].flags |= Node::kIsRemoved;
  has_removed_ |= from < to;
}

void Statement::compact() {
  if (!has_removed_) return;
  Index kept = kFirst;
  for (Index index = kFirst; index < end_; ++index, interrupt_.advance()) {
    if ((nodes_[index].flags & Node::kIsRemoved) == 0) nodes_[kept++] = nodes_[index];
  }
  finish(kept);
}

void Statement::rearrange(std::span<const Index> order) {
  Buffer<Node, 512> old;
  old.append({nodes_.data(), end_}, interrupt_);
  Index index = kFirst;
  for (const Index from : order) {
    nodes_[index++] = old[from];
    interrupt_.advance();
  }
  finish(index);
}

void Statement::finish(Index new_end) {
  end_ = new_end;
  has_removed_ = false;
  nodes_.resize(end_ + kMargin);
  for (Index index = end_; index < end_ + kMargin; ++index) nodes_[index] = {{}, index, Kind::kEnd, 0};
  std::fill(std::begin(present_), std::end(present_), false);

  // While a group is open, its `last` is the group around it.
  Index open = kNoIndex;
  const auto close = [&](Index last, uint8_t flags) {
    Node& opener = nodes_[open];
    open = std::exchange(opener.last, last);
    opener.flags = flags;
  };
  interrupt_.in_slices(end_ - kFirst, [&](size_t from, size_t to) {
    for (Index index = kFirst + from; index < kFirst + to; ++index) {
      Node& node = nodes_[index];
      node.last = index;
      node.flags = 0;
      present_[static_cast<size_t>(node.kind)] = true;
      if (is_opener(node.kind) || node.kind == Kind::kCase) {
        node.last = std::exchange(open, index);
      } else if (is_closer(node.kind)) {
        for (; open != kNoIndex && kind(open) == Kind::kCase; interrupt_.advance())
          close(index - 1, Node::kIsUnclosed);
        if (open != kNoIndex) close(index, 0);
      } else if (node.kind == Kind::kEndCase && open != kNoIndex && kind(open) == Kind::kCase) {
        close(index, 0);
      }
    }
  });
  for (; open != kNoIndex; interrupt_.advance()) close(end_ - 1, Node::kIsUnclosed);
}

inline Token StatementReader::next() {
  if (lexer_limit_ != nullptr) {
    if (lexer_.position() < lexer_limit_) return lexer_.next();
    lexer_limit_ = nullptr;
  }
  if (index_ == batch_.count) {
    if (scanner_.rest().empty()) return {Kind::kEnd, {}};
    batch_.fill(scanner_);
    index_ = 0;
    if (batch_.count == 0) return scanner_.next();
  }
  const size_t index = index_++;
  const Token token{batch_.kinds[index],
                    {batch_.source + batch_.starts[index], batch_.source + batch_.ends[index]}};
  const bool is_unquoted = batch_.is_unquoted(index);
  if (token.kind != Kind::kUnsure && !is_unquoted) return token;
  lexer_.seek(token.begin() - is_unquoted);
  lexer_limit_ = token.end();
  return lexer_.next();
}

bool StatementReader::read(Statement& statement) {
  auto& nodes = statement.nodes_;
  nodes.resize(Statement::kFirst);
  for (Index index = 0; index < Statement::kFirst; ++index) nodes[index] = {{}, index, Kind::kEnd, 0};
  Kind previous = Kind::kEnd;
  for (Token token = next(); !ends_statement(token.kind); token = next()) {
    using enum Kind;
    if (is_any(previous, kDot, kAs) && is_word(token.kind) &&
        (previous == kDot ||
         (is_reserved(token.kind) && !is_any(token.kind, kSelect, kWith, kTable, kNot, kOn)))) {
      token.kind = kName;
    }
    previous = token.kind;
    nodes.push_back({token.text, 0, token.kind, 0});
    statement.interrupt_.advance();
  }
  statement.finish(nodes.size());
  return statement.end() > Statement::kFirst;
}

}  // namespace rk::sql
