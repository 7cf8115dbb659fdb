// The rows of rk_log_statements: four phases, each query as the client sent it, in the order of their lines.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "core/log/stream.h"

namespace rk::log {

struct Statement {
  size_t line;  // Where its entry starts, from 1.
  Phase phase;
  std::optional<double> duration_ms;
  std::string_view query;
};

// Takes a whole log of any kind, or a lone message from a csvlog or jsonlog. No input is an error.
class Reader {
 public:
  // `text` must outlive the reader.
  explicit Reader(std::string_view text) : text_(text) {}

  // The query is valid until the next call. After an exception the reader can only be destroyed.
  std::optional<Statement> next(Interrupt& interrupt);

 private:
  std::optional<Statement> next_in_log(Stream& stream, Interrupt& interrupt);
  std::optional<double> distant_duration(const Entry& entry, Interrupt& interrupt);

  std::string_view text_;
  bool has_started_ = false;
  std::optional<Stream> stream_;
  Buffer<double> durations_;  // By ordinal.
};

}  // namespace rk::log
