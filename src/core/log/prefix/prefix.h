// What the prefix of a line, as log_line_prefix makes it, says about its session.
#pragma once

#include <cstdint>

#include <string_view>

#include "core/log/lines/timestamp.h"

namespace rk::log {

// Empty and zero mean that the log does not tell.
struct Fields {
  Timestamp time{};
  int32_t pid = 0;
  bool pid_is_certain = false;  // A number in brackets is only likely to be one.
  std::string_view database{};
  std::string_view user{};
  std::string_view application{};
  std::string_view sqlstate{};
  int64_t query_id = 0;
  std::string_view backend_type{};
};

// The backend type, in every language.
inline constexpr std::string_view kParallelWorker = "parallel worker";

// Goes by custom: the first time, `[pid]`, `user@database`, `key=value` and a session id, in any order.
Fields guess_fields(std::string_view prefix);

// For a message whose label was taken out: takes a time, and the words after it that are not plain words.
std::string_view take_unlabelled_prefix(std::string_view& message);

// Takes a session id (%c), such as `69a40e20.3e3`, and gives the process id in it, or 0.
int32_t take_session_id(std::string_view& text);

}  // namespace rk::log
