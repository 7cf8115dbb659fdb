#pragma once

#include <cassert>
#include <cstddef>

#include "core/sql/syntax/statement.h"

namespace rk::sql {

// Gives a Statement new tokens. The statement cannot be used until finish().
class StatementBuilder {
 public:
  // For a loop that stores both itself.
  struct Cursor {
    Node* node;
    Kind* kind;
  };

  explicit StatementBuilder(Statement& statement) : s_(statement) {}

  bool empty() const { return end_ == Statement::kFirst; }
  const Node& back() const { return s_.nodes_[end_ - 1]; }

  // For a token as the lexer gives it.
  void push_back_after(Kind previous, Token token);

  Cursor room(size_t tokens) {
    s_.reserve(end_ + tokens);
    return {&s_.nodes_[end_], &s_.kinds_[end_]};
  }

  // Keeps what was stored into room().
  void move_to(Cursor cursor) { end_ = cursor.kind - s_.kinds_.data(); }

  // Throws if there are too many tokens.
  void check_size() const;

  void finish() {
    assert(!empty());
    s_.source_ = {s_.nodes_[Statement::kFirst].text.begin(), back().text.end()};
    s_.end_at(end_);
  }

  // What a token of the lexer is after another: a word after a dot is a name, and so are most after AS.
  static Kind reading_after(Kind previous, Kind kind) {
    return kReadings[(previous == Kind::kDot) + 2 * (previous == Kind::kAs)][static_cast<size_t>(kind)];
  }

 private:
  // Anywhere, after a dot, after AS.
  static constexpr auto kReadings = [] {
    std::array<std::array<Kind, static_cast<size_t>(Kind::kCount)>, 3> table{};
    for (size_t column = 0; column < table[0].size(); ++column) {
      const auto kind = static_cast<Kind>(column);
      table[0][column] = kind;
      table[1][column] = is_word(kind) ? Kind::kName : kind;
      table[2][column] = is_label_after_as(kind) ? Kind::kName : kind;
    }
    return table;
  }();

  Statement& s_;
  size_t end_ = Statement::kFirst;
};

}  // namespace rk::sql
