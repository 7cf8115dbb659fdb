// Normalized statements as arrays of tokens, for the folds and facts that must look further than a few
// tokens.
#pragma once

#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <span>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/sql/lex/token.h"
#include "core/sql/syntax/kind_search.h"
#include "core/sql/syntax/node.h"

namespace rk::sql {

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

template <class Marks>
class MarkedTokens;

class Statement {
 public:
  // Tokens of kind kEnd lie on both sides, so a rule may look this far without a check.
  static constexpr Index kMargin = 8;
  static constexpr Index kFirst = kMargin;

  static constexpr size_t kMaxTokens = 100'000'000;

  explicit Statement(Interrupt& interrupt) : interrupt_(interrupt) { write_margin(0); }

  const Node& operator[](Index index) const { return nodes_[checked(index)]; }
  Kind kind(Index index) const { return kinds_[checked(index)]; }
  std::span<const Kind> kinds() const { return {&kinds_[kFirst], end_ - kFirst}; }
  Index end() const { return end_; }
  Interrupt& interrupt() const { return interrupt_; }

  // The index of the last token of the group at `index`, or `index`.
  Index last(Index index) const { return index + nodes_[checked(index)].reach; }

  // The index after the token or group at `index`.
  Index after(Index index) const { return last(index) + 1; }

  // The index after `a.b.c`.
  Index after_dotted_name(Index first) const {
    Index index = first + 1;
    for (; kind(index) == Kind::kDot && can_be_name(kind(index + 1)); index += 2) interrupt_.advance();
    return index;
  }

  // The text that the statement was read from.
  std::string_view source() const { return source_; }

  // Bit i says whether the token at `from + i` has one of these kinds.
  uint64_t marks(Index from, const KindBits& kinds) const {
    assert(from < end_ + kMargin && from + kKindsPerSearch <= kinds_.capacity());
    return search_(&kinds_[from], kinds);
  }

  template <Kind... kKinds>
  uint64_t marks(Index from) const {
    static constexpr KindBits kBits{kKinds...};
    return marks(from, kBits);
  }

  // The indexes for which marks_from(from) has a bit, in rising order. It looks up to 64 tokens ahead, so
  // meanwhile no token after the current one may change its kind.
  template <class Marks>
  MarkedTokens<Marks> marked(Marks marks_from) const {
    return {*this, marks_from};
  }

  template <Kind... kKinds>
  auto of_kinds() const {
    return marked([this](Index from) { return marks<kKinds...>(from); });
  }

  // Takes time in proportion to the statement.
  template <Kind... kKinds>
  bool has() const {
    return of_kinds<kKinds...>().begin() != std::default_sentinel;
  }

  void put(Index index, const Node& node) {
    nodes_[checked(index)] = node;
    kinds_[index] = node.kind;
  }
  void set_kind(Index index, Kind kind) { kinds_[index] = nodes_[checked(index)].kind = kind; }
  void set_text(Index index, std::string_view text) { nodes_[checked(index)].text = text; }
  void set_flag(Index index, uint8_t flag) { nodes_[checked(index)].flags |= flag; }

  // Copies the tokens [from, to) to an earlier place.
  void copy_back(Index from, Index to, Index place) {
    std::memmove(&nodes_[place], &nodes_[from], (checked(to) - from) * sizeof(Node));
    std::memmove(&kinds_[place], &kinds_[from], to - from);
  }

  void remove(Index from, Index to);

  // Takes the removed tokens out, which changes indexes.
  void compact() {
    if (first_removed_ != kNoIndex) close_gaps();
  }

  // False, and does nothing, if the statement reads the same already.
  bool replace_tokens(std::span<const Node> tokens);

  // Keeps the tokens before `new_end`, after a caller has rewritten them.
  void end_at(Index new_end);

  // Must follow reading, end_at, compact and replace_tokens, before anything asks about groups.
  void match_groups() {
    if (!has_groups_) find_groups();
  }

 private:
  friend class StatementBuilder;

  static constexpr size_t kInlineTokens = 768;

  void close_gaps();
  void find_groups();

  void reserve(size_t end) {
    nodes_.reserve(end + kMargin);
    kinds_.reserve(end + kMargin + kKindsPerSearch);
  }

  void write_margin(Index from) {
    // A copy, since GCC would clear this much with a slow string instruction.
    static constinit Node margin[kMargin];
    std::memcpy(&nodes_[from], margin, sizeof margin);
    std::memset(&kinds_[from], 0, kMargin + kKindsPerSearch);
  }

  Index checked(Index index) const {
    assert(index < end_ + kMargin && "a rule looked beyond the margin");
    return index;
  }

  Interrupt& interrupt_;
  const KindSearch search_ = best_kind_search();
  std::string_view source_;
  Index end_ = kFirst;
  Index first_removed_ = kNoIndex;
  bool has_groups_ = false;
  // Only their capacity is used. The kinds repeat those of the nodes, side by side for the search.
  Buffer<Kind, kInlineTokens + kKindsPerSearch> kinds_;
  Buffer<Node, kInlineTokens> nodes_;
};

// A range, and its own iterator.
template <class Marks>
class MarkedTokens {
 public:
  MarkedTokens(const Statement& statement, Marks marks_from)
      : s_(statement), marks_from_(marks_from), marks_(marks_from(from_)) {
    skip_unmarked();
  }

  MarkedTokens begin() const { return *this; }
  std::default_sentinel_t end() const { return {}; }

  bool operator==(std::default_sentinel_t) const { return marks_ == 0; }
  Index operator*() const { return from_ + std::countr_zero(marks_); }

  void operator++() {
    marks_ &= marks_ - 1;
    skip_unmarked();
  }

 private:
  void skip_unmarked() {
    while (marks_ == 0 && (from_ += kKindsPerSearch) < s_.end()) {
      s_.interrupt().advance(kKindsPerSearch);
      marks_ = marks_from_(from_);
    }
  }

  const Statement& s_;
  Marks marks_from_;
  Index from_ = Statement::kFirst;
  uint64_t marks_;
};

}  // namespace rk::sql
