// A text that may have been cut off anywhere, as pg_stat_activity cuts it.
#pragma once

#include <string_view>

#include "core/base/interrupt.h"
#include "core/sql/lex/token.h"
#include "core/sql/normalize/normalizer.h"

namespace rk::sql {

class CutText {
 public:
  CutText(std::string_view text, Interrupt& interrupt);

  // Whether the text could go on so that it normalizes to `whole`. Never wrongly false. May be wrongly true
  // for what the text holds of an unfinished item of a list, other than the first. Takes linear time.
  bool could_begin(std::string_view whole) const;

 private:
  // The text is its head, which more text cannot split into other tokens, and a fragment, which may be empty.
  struct Parts {
    std::string_view head;
    std::string_view fragment;
    Kind last_of_head;
  };

  static Parts divide(std::string_view text, Interrupt& interrupt);
  bool fragment_could_grow_into(const Token& token) const;
  bool holds_with(std::string_view suffix, std::string_view whole) const;
  bool holds_with_any_suffix(std::string_view whole) const;

  std::string_view text_;
  Interrupt& interrupt_;
  Parts parts_;
  Normalizer head_;
};

// Whether `cut` could be the beginning of a statement with the fingerprint of `whole`.
bool is_prefix_of(std::string_view cut, std::string_view whole, Interrupt& interrupt);

}  // namespace rk::sql
