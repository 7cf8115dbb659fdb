// What the passes of the folds work with.
#pragma once

#include <algorithm>
#include <memory_resource>
#include <optional>
#include <string_view>

#include "core/base/buffer.h"
#include "core/sql/folds/engine/fold_set.h"
#include "core/sql/syntax/outline.h"
#include "core/sql/syntax/statement.h"
#include "core/sql/syntax/token_chain.h"

namespace rk::sql {

// For a pass over a whole text. What it writes is normalized afterwards.
struct Message {
  std::string_view written;     // As the user wrote it, in the first turn. Later the same as `normalized`.
  std::string_view normalized;  // Of `written`. Followed by kTextPadding zeros.
  bool has_bare_secret;         // As Normalizer::has_bare_secret.
  Interrupt& interrupt;
  Buffer<char> rewritten = {};
};

template <size_t kSize>
struct PaddedText {
  consteval PaddedText(const char (&text)[kSize]) { std::copy_n(text, kSize, bytes); }
  constexpr std::string_view view() const { return {bytes, kSize - 1}; }
  char bytes[kSize + kTextPadding]{};
};

// A token that was not in the text: kNewToken<"<>", Kind::kOperator>.
template <PaddedText kText, Kind kKind>
inline constexpr Node kNewToken{kText.view(), kKind};

// Parameters get their numbers when the statement is written.
inline constexpr const Node& kNewValue = kNewToken<"$1", Kind::kParameter>;

// Starts the alias that the `aliases` fold gives a column which an outer query uses, and names for its place.
inline constexpr std::string_view kPlacedColumnPrefix = "c_";

// For a pass over one statement. A pass may remove and overwrite tokens; the Folder tidies up after it.
class Workspace {
 public:
  Workspace(Folds chosen, Interrupt& interrupt) : folds(chosen), statement(interrupt) {}

  // Made when a pass first asks for it, and kept until the next tidy_up().
  const Outline& outline() {
    if (!outline_) outline_.emplace(statement);
    return *outline_;
  }

  // For the text of new tokens. It lasts until the statement is written.
  char* room_for_text(size_t bytes) { return static_cast<char*>(texts_.allocate(bytes + kTextPadding, 1)); }

  // Makes a quoted name of a word.
  void quote(Index index) {
    const std::string_view word = statement[index].text;
    char* const text = room_for_text(word.size() + 2);
    text[0] = '"';
    *std::ranges::copy(word, text + 1).out = '"';
    statement.put(index, {{text, word.size() + 2}, Kind::kQuotedName, Node::kIsName});
  }

  const Folds folds;
  Statement statement;
  TokenChain chain{statement};

 private:
  friend class Folder;

  void begin_statement() {
    chain.reset();
    texts_.release();
  }

  void tidy_up() {
    outline_.reset();
    statement.compact();
  }

  std::optional<Outline> outline_;
  char first_texts_[4096];
  std::pmr::monotonic_buffer_resource texts_{first_texts_, sizeof first_texts_,
                                             std::pmr::new_delete_resource()};
};

}  // namespace rk::sql
