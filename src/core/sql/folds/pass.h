// What the passes of the folds work with.
#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "core/base/buffer.h"
#include "core/sql/folds/fold_set.h"
#include "core/sql/syntax/outline.h"
#include "core/sql/syntax/statement.h"
#include "core/sql/syntax/token_chain.h"

namespace rk::sql {

// For a pass over a whole text. What it writes is normalized afterwards.
struct Message {
  std::string_view written;     // As the user wrote it, in the first turn. Later the same as `normalized`.
  std::string_view normalized;  // Of `written`. Followed by kTextPadding zeros.
  bool is_first_turn;
  Interrupt& interrupt;
  Buffer<char> rewritten = {};
  bool has_clue = false;  // A pass sets this unless `normalized` alone shows that it has nothing to do.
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

// Holds the text of new names. A pass reserves all that it may need first, so that the text never moves.
using NameStore = Buffer<char, 2048>;

// Starts the alias that the `aliases` fold gives a column which an outer query uses, and names for its place.
inline constexpr std::string_view kPlacedColumnPrefix = "c_";

// A bare name that became another of the same size.
struct Respelling {
  Index token;
  const char* old_text;
};

// For a pass over one statement. A pass may remove and overwrite tokens; the Folder tidies up after it.
class Workspace {
 public:
  Workspace(Folds chosen, bool quick, Interrupt& interrupt)
      : folds(chosen), is_quick(quick), statement(interrupt) {}

  // Made when a pass first asks for it, and kept to the end of its stage.
  const Outline& outline() {
    if (!outline_) is_in_doubt_ |= outline_.emplace(statement).looks_malformed;
    has_outline_ = true;
    return *outline_;
  }

  // For a pass that has nothing to do now, but may have after a change to a text that the outline finds
  // malformed.
  void put_off_outline() { is_outline_put_off_ = true; }

  // Whether any pass has asked for one, in this statement.
  bool has_outline() const { return has_outline_; }

  // For a pass that left something which a later change could free: then no change is final.
  void doubt() { is_in_doubt_ = true; }

  // As doubt(), for malformed text that release 0.1.0 takes for well-formed. Its results are frozen, also the
  // few that are not at rest. So under its folds this counts only after a change that it never takes for
  // final.
  void suspect() { is_suspect_ = true; }
  void heed_suspicion() { heeds_suspicion_ = true; }

  const Folds folds;
  const bool is_quick;  // If not, no work is skipped for a hint: the plain way to the same result.
  Statement statement;
  TokenChain chain{statement};
  NameStore alias_names;
  NameStore digit_names;
  // All that a kRespelled pass changed, or nothing if any name changed its size or kind.
  Buffer<Respelling, 64> respelled;

 private:
  friend class Folder;

  std::optional<Outline> outline_;
  bool has_outline_ = false;
  bool is_outline_put_off_ = false;
  bool is_in_doubt_ = false;
  bool is_suspect_ = false;
  bool heeds_suspicion_ = false;
};

}  // namespace rk::sql
