#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/log/entries.h"
#include "core/log/message.h"

namespace rk::log {

struct Statement {
  size_t line;  // Where its entry starts, from 1.
  Phase phase;
  std::optional<double> duration_ms;
  std::string_view query;
};

// Gives the statements of a stderr log, or the one of a lone message from a csvlog or jsonlog. No input is an
// error. Time is linear. Memory is the longest statement, and 8 bytes a statement where durations come late.
class Reader {
 public:
  // `text` must outlive the reader.
  explicit Reader(std::string_view text) : text_(text), scanner_(text) {}

  // The query is valid until the next call. After an exception the reader can only be destroyed.
  std::optional<Statement> next(Interrupt& interrupt);

 private:
  enum State { kAtStart, kInLog, kAtEnd };

  std::optional<Statement> next_in_log(Interrupt& interrupt);
  std::optional<double> next_late_duration(Interrupt& interrupt);

  std::string_view text_;
  State state_ = kAtStart;
  EntryScanner scanner_;
  Buffer<char> query_;
  Buffer<double> late_durations_;
  size_t untimed_statements_ = 0;
};

}  // namespace rk::log
