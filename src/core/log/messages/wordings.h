// The server's messages about what went wrong, in all its languages. wordings.inc has them with a letter for
// each argument:
//
//   process {p} still waiting for {v} on {v} after {m}.{f} ms
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace rk::log {

struct Cause {
  enum Kind : uint8_t {
    // Messages
    kStillWaiting,
    kAcquired,
    kGaveUp,
    kTempFile,
    kDeadlock,
    // Their details, or lines of those
    kHolders,
    kDeadlockEdge,
    kDeadlockQuery,
  };

  Kind kind;
  uint64_t pid = 0;
  uint64_t number = 0;  // A file's size, or the process that blocks this one.
  double ms = 0;
  uint64_t subject = 0;     // A hash of the other arguments: the lock, for a wait.
  bool is_of_row = false;   // The lock is that of a tuple, which only orders those who wait for the row.
  std::string_view text{};  // The holders, or the query.
};

// For a whole message or line that is of one of the kinds from `first` to `last`. Linear time.
std::optional<Cause> parse_cause(std::string_view text, Cause::Kind first, Cause::Kind last);

// By the first line of a message, since some translations have two.
bool starts_wait_or_temp_file(std::string_view line);

// An error's message as the server words it, without its code and its position in the statement.
std::string_view bare_message(std::string_view text);

// With "..." for each value. Nothing unless the message is known, since any part of another can be a value.
// `is_name` is asked about each name that the server did not find.
using NameTest = std::function<bool(std::string_view)>;
std::optional<std::string> without_values(std::string_view bare_message, const NameTest& is_name);

// Whether it can end a statement at any point, as a cancel does.
bool is_stop_error(std::string_view bare_message);

// Whether it is known as the message of a statement that runs.
bool is_run_error(std::string_view bare_message);

}  // namespace rk::log
