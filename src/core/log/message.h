// The messages in which the server logs statements and their durations, in English.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace rk::log {

// The values are those of rk_log_phase in the C header.
enum class Phase : uint8_t { kStatement, kParse, kBind, kExecute };

struct Message {
  enum Kind : uint8_t {
    kOther,
    kStatement,     // With or without a duration.
    kDuration,      // Of whatever its session did last.
    kPlan,          // From auto_explain.
    kFunctionCall,  // Through the fast path. It has a duration, but is no statement.
  };

  Kind kind = kOther;
  Phase phase = Phase::kStatement;
  std::optional<double> duration_ms;
  size_t query_start = 0;
};

// The most that a prepared statement's name and its portal's may take together.
inline constexpr size_t kMaxNameBytes = 4096;

// Takes a message's first line, without its line end. Constant time.
Message parse_message(std::string_view line);

}  // namespace rk::log
