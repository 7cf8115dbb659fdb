// What is kept of an entry to know it again in another log, which may have another format or prefix.
#pragma once

#include <cstdint>

#include "core/log/calls/entry.h"

namespace rk::log {

// All but the time and the size are short hashes.
struct EntryKey {
  static constexpr int64_t kSecond = 1'000'000;
  // The server reads a coarser clock for %t than for %m, so 10:00:05.001 can be written as 10:00:04.
  static constexpr int64_t kClockLag = 20'000;

  int64_t time;
  uint16_t kind;  // The phase, and a duration that the message itself gives.
  uint16_t first_line;
  uint16_t further_lines;
  uint16_t size;
  // These are 0 where the log does not tell, and then fit any value.
  uint16_t pid;
  uint16_t origin;
  uint8_t user;
  uint8_t database;
  uint8_t application;
  uint8_t late_duration : 6;

  bool has_whole_seconds : 1;
  bool is_timed : 1;

  // In a log without times, the entry's number stands in for its time.
  static EntryKey of(const Entry& entry, uint64_t number);

  int64_t second() const { return time / kSecond; }
  uint64_t content() const {
    return uint64_t{kind} << 48 | uint64_t{first_line} << 32 | uint64_t{further_lines} << 16 | size;
  }

  bool is_same_as(const EntryKey& other) const { return content() == other.content() && fits(other); }

  // For the last entry of a log, of which lines may be missing.
  bool is_start_of(const EntryKey& whole, bool ends_within_line) const {
    return kind == whole.kind && size < whole.size &&
           (ends_within_line || size == 0 || first_line == whole.first_line) && fits(whole);
  }

 private:
  bool fits(const EntryKey& other) const;
};

}  // namespace rk::log
