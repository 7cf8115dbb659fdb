// Normalized statements as arrays of tokens, for the folds and facts that must look further than a few
// tokens.
#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/sql/lex/lexer.h"
#include "core/sql/lex/token.h"
#include "core/sql/scan/token_batch.h"

namespace rk::sql {

using Index = uint32_t;
inline constexpr Index kNoIndex = UINT32_MAX;

// A group runs from a bracket to its partner, or from CASE to END.
struct Node {
  std::string_view text;
  Index last;  // Of the group that starts here, or this index. A group that is never closed has kIsUnclosed.
  Kind kind;   // Words after a dot, and reserved words that serve as labels, are kName.
  uint8_t flags;

  static constexpr uint8_t kIsUnclosed = 1;
  static constexpr uint8_t kIsRemoved = 2;
  static constexpr uint8_t kIsAlias = 4;  // Where one is defined. Set by the fold `aliases`.

  bool is_closed() const { return (flags & kIsUnclosed) == 0; }

  template <size_t... kSizes>
  [[gnu::always_inline]] bool is(const char (&... words)[kSizes]) const {
    return ((text.size() == kSizes - 1 && std::memcmp(text.data(), words, kSizes - 1) == 0) || ...);
  }
};

using Indexes = Buffer<Index, 512>;

template <Kind... kKinds>
inline constexpr auto kIsAmong = [] {
  std::array<uint8_t, static_cast<size_t>(Kind::kCount)> table{};
  ((table[static_cast<size_t>(kKinds)] = 1), ...);
  return table;
}();

// As is_any, without a branch.
template <Kind... kKinds>
unsigned is_among(Kind kind) {
  return kIsAmong<kKinds...>[static_cast<size_t>(kind)];
}

class Statement {
 public:
  // Tokens of kind kEnd lie on both sides, so a rule may look this far without a check.
  static constexpr Index kMargin = 8;
  static constexpr Index kFirst = kMargin;

  static constexpr size_t kMaxTokens = 100'000'000;

  explicit Statement(Interrupt& interrupt) : interrupt_(interrupt) {}

  Node& operator[](Index index) { return nodes_[checked(index)]; }
  const Node& operator[](Index index) const { return nodes_[checked(index)]; }
  Kind kind(Index index) const { return nodes_[checked(index)].kind; }
  Index end() const { return end_; }
  Interrupt& interrupt() const { return interrupt_; }

  // The index after the token or group at `index`.
  Index after(Index index) const { return nodes_[checked(index)].last + 1; }

  // The index after `a.b.c`.
  Index after_dotted_name(Index first) const;

  // False only if no token has any of these kinds.
  template <class... Kinds>
  bool may_have(Kinds... kinds) const {
    return (present_[static_cast<size_t>(kinds)] || ...);
  }

  // The indexes for which test(index) is 1. Most tokens mean nothing to most passes, and picking the others
  // out without a branch is much quicker than deciding on each.
  template <class Test>
  void find_all(Indexes& found, Test test) const {
    found.clear();
    interrupt_.in_slices(end_ - kFirst, [&](Index from, Index to) {
      found.reserve(found.size() + (to - from));
      Index* out = found.end();
#pragma GCC unroll 4
      for (size_t index = kFirst + from, end = kFirst + to; index < end; ++index) {
        *out = index;
        out += test(index);
      }
      found.resize(out - found.begin());
    });
  }

  template <Kind... kKinds>
  void find_kinds(Indexes& found) const {
    find_all(found, [&](Index index) { return is_among<kKinds...>(kind(index)); });
  }

  // The text that the statement was read from.
  std::string_view source() const { return source_; }

  void remove(Index from, Index to);

  // Takes the removed tokens out, which changes indexes.
  void compact() {
    if (has_removed_) close_gaps();
  }

  // False, and does nothing, if the statement reads the same already.
  bool replace_tokens(std::span<const Node> tokens);

  // Keeps the tokens before `new_end`, after a caller has rewritten them.
  void end_at(Index new_end);

  // Must follow reading and end_at, before anything asks about groups or calls may_have.
  void match_groups();

 private:
  friend class StatementReader;

  void close_gaps();

  Index checked(Index index) const {
    assert(index < nodes_.size() && "a rule looked beyond the margin");
    return index;
  }

  Interrupt& interrupt_;
  Buffer<Node, 512> nodes_;
  std::string_view source_;
  Index end_ = kFirst;
  bool has_removed_ = false;
  bool present_[static_cast<size_t>(Kind::kCount)];
};

class StatementReader {
 public:
  StatementReader(std::string_view normalized, Interrupt& interrupt)
      : scanner_(normalized, interrupt), lexer_(scanner_) {}

  // False after the last. The tokens point into the text.
  bool read(Statement& statement);

  bool is_done() const { return index_ == batch_.count && scanner_.rest().empty(); }

 private:
  bool read_from_batch(Statement& statement);
  bool read_from_lexer(Statement& statement, const char* limit);

  Lexer scanner_;
  Lexer lexer_;
  size_t index_ = 0;
  TokenBatch batch_;
};

}  // namespace rk::sql
