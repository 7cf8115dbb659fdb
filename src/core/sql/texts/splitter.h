// Divides a message into its statements, as the server does. Takes any bytes. Where `\'` allows two readings,
// it takes the normalizer's. If that leaves a doubt, the statement runs to the end of the text.
#pragma once

#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {

class Splitter {
 public:
  // Without `skips` it reads every token, which is the plain way to the same result.
  Splitter(std::string_view text, Interrupt& interrupt, bool skips = true)
      : written_(text),
        source_(text),
        lexer_(text, interrupt),
        interrupt_(interrupt),
        skips_(skips),
        scanned_end_(text.begin()) {}

  // The next statement with its comments, without its semicolon and the white space around it. One that holds
  // nothing but comments is skipped. Empty after the last.
  std::string_view next();

  // Whether a semicolon followed the statement that next() gave.
  bool was_terminated() const { return was_terminated_; }
  // Whether it has met two readings, and so gone by all the text that follows.
  bool has_chosen() const { return has_chosen_; }

 private:
  void skip_ordinary_text();
  void choose_reading(const char* from);
  const char* as_written(const char* place) const { return written_.begin() + (place - source_.begin()); }

  std::string_view written_;
  std::string_view source_;  // What the lexer reads, with the same offsets. Shorter if a doubt ends it.
  Buffer<char> settled_;
  Lexer lexer_;
  Interrupt& interrupt_;
  bool skips_;
  bool has_chosen_ = false;
  const char* scanned_end_;  // Nothing before this is worth another skip.
  bool was_terminated_ = false;
};

}  // namespace rk::sql
