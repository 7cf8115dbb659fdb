#include "core/sql/syntax/statement.h"

#include <algorithm>
#include <string>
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

void Statement::close_gaps() {
  Index kept = kFirst;
  interrupt_.in_slices(end_ - kFirst, [&](Index from, Index to) {
    for (Index index = kFirst + from; index < kFirst + to; ++index) {
      const bool stays = (nodes_[index].flags & Node::kIsRemoved) == 0;
      nodes_[kept] = nodes_[index];
      kept += stays;
    }
  });
  end_at(kept);
  match_groups();
}

bool Statement::replace_tokens(std::span<const Node> tokens) {
  const auto read_alike = [&](const Node& left, const Node& right) {
    interrupt_.advance();
    return left.text == right.text || (left.kind == Kind::kParameter && right.kind == Kind::kParameter);
  };
  if (std::equal(tokens.begin(), tokens.end(), &nodes_[kFirst], &nodes_[end_], read_alike)) return false;
  nodes_.resize(kFirst);
  nodes_.append(tokens, interrupt_);
  end_at(nodes_.size());
  match_groups();
  return true;
}

void Statement::end_at(Index new_end) {
  end_ = new_end;
  has_removed_ = false;
  nodes_.resize(end_ + kMargin);
  for (Index index = end_; index < end_ + kMargin; ++index) nodes_[index] = {{}, index, Kind::kEnd, 0};
}

void Statement::match_groups() {
  std::fill(std::begin(present_), std::end(present_), false);

  // While a group is open, its `last` is the group around it.
  Index open = kNoIndex;
  const auto close = [&](Index last, uint8_t flags) {
    Node& opener = nodes_[open];
    open = std::exchange(opener.last, last);
    opener.flags = flags;
  };
  using enum Kind;
  Indexes brackets;
  find_all(brackets, [&](Index index) {
    Node& node = nodes_[index];
    node.last = index;
    node.flags &= Node::kIsAlias;
    present_[static_cast<size_t>(node.kind)] = true;
    return is_among<kOpen, kOpenBracket, kCase, kClose, kCloseBracket, kEndCase>(node.kind);
  });
  for (const Index index : brackets) {
    Node& node = nodes_[index];
    if (is_among<kOpen, kOpenBracket, kCase>(node.kind)) {
      node.last = std::exchange(open, index);
    } else if (node.kind != kEndCase) {
      for (; open != kNoIndex && kind(open) == kCase; interrupt_.advance())
        close(index - 1, Node::kIsUnclosed);
      if (open != kNoIndex) close(index, 0);
    } else if (open != kNoIndex && kind(open) == kCase) {
      close(index, 0);
    }
    interrupt_.advance();
  }
  for (; open != kNoIndex; interrupt_.advance()) close(end_ - 1, Node::kIsUnclosed);
}

namespace {

// A kind as it is: anywhere, after a dot, after AS.
constexpr auto kKindsAfter = [] {
  using enum Kind;
  std::array<std::array<Kind, static_cast<size_t>(kCount)>, 3> table{};
  for (size_t column = 0; column < table[0].size(); ++column) {
    const auto kind = static_cast<Kind>(column);
    table[0][column] = kind;
    table[1][column] = is_word(kind) ? kName : kind;
    table[2][column] = is_reserved(kind) && !is_any(kind, kSelect, kWith, kTable, kNot, kOn) ? kName : kind;
  }
  return table;
}();

Kind kind_after(Kind previous, Kind kind) {
  return kKindsAfter[(previous == Kind::kDot) + 2 * (previous == Kind::kAs)][static_cast<size_t>(kind)];
}

void check_size(size_t end) {
  if (end - Statement::kFirst <= Statement::kMaxTokens) return;
  throw LimitExceeded("statement exceeds the limit of " + std::to_string(Statement::kMaxTokens) +
                      " tokens for folds and tables");
}

}  // namespace

// Both return true at the end of the statement.

bool StatementReader::read_from_lexer(Statement& statement, const char* limit) {
  do {
    const Token token = lexer_.next();
    if (ends_statement(token.kind)) return true;
    check_size(statement.nodes_.size());
    statement.nodes_.push_back({token.text, 0, kind_after(statement.nodes_.back().kind, token.kind), 0});
  } while (lexer_.position() < limit);
  return false;
}

bool StatementReader::read_from_batch(Statement& statement) {
  auto& nodes = statement.nodes_;
  while (index_ < batch_.count) {
    nodes.reserve(nodes.size() + batch_.count);
    Node* out = nodes.end();
    size_t index = index_;
    for (Kind kind = out[-1].kind;
         !is_among<Kind::kUnsure, Kind::kSemicolon, Kind::kQuotedColumnWord>(batch_.kinds[index]);
         ++index, ++out) {
      out->text = {batch_.source + batch_.starts[index], batch_.source + batch_.ends[index]};
      out->kind = kind_after(std::exchange(kind, batch_.kinds[index]), batch_.kinds[index]);
      out->flags = 0;
    }
    nodes.resize(out - nodes.begin());
    check_size(nodes.size());
    index_ = std::min(index + 1, batch_.count);
    if (index == batch_.count) break;
    lexer_.seek(batch_.source + batch_.starts[index] - batch_.is_unquoted(index));
    if (read_from_lexer(statement, batch_.source + batch_.ends[index])) return true;
  }
  return false;
}

bool StatementReader::read(Statement& statement) {
  auto& nodes = statement.nodes_;
  nodes.resize(Statement::kFirst);
  for (Index index = 0; index < Statement::kFirst; ++index) nodes[index] = {{}, index, Kind::kEnd, 0};
  while (!read_from_batch(statement) && !scanner_.rest().empty()) {
    batch_.fill(scanner_);
    index_ = 0;
    statement.interrupt_.advance(TokenBatch::kWindow);
    if (batch_.count > 0) continue;
    lexer_ = scanner_;
    const bool has_ended = read_from_lexer(statement, lexer_.position());
    scanner_ = lexer_;
    if (has_ended) break;
  }
  if (nodes.size() == Statement::kFirst) return false;
  statement.source_ = {nodes[Statement::kFirst].text.begin(), nodes.back().text.end()};
  statement.end_at(nodes.size());
  return true;
}

}  // namespace rk::sql
