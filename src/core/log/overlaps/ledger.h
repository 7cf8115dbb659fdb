// The keys of the entries of several logs, in the order of reading. Each has a serial number, from 1.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <vector>

#include "core/log/overlaps/entry_key.h"

namespace rk::log {

// Both ends belong to it. It starts out empty.
struct TimeSpan {
  int64_t first = INT64_MAX;
  int64_t last = INT64_MIN;

  void cover(int64_t time) {
    first = std::min(first, time);
    last = std::max(last, time);
  }
  bool holds(int64_t time) const { return first <= time && time <= last; }
  bool meets(const TimeSpan& other) const { return first <= other.last && other.first <= last; }
};

class Ledger {
 public:
  // Further keys go to a temporary file without a name.
  static constexpr size_t kMaxKeysInMemory = (size_t{6} << 20) / sizeof(EntryKey);

  struct Page {
    uint64_t start;  // A serial number.
    size_t size = 0;
    TimeSpan span{};
  };

  struct Log {
    uint64_t start = 1;
    uint64_t end = 1;
    TimeSpan span{};
    std::vector<Page> pages{};
    bool has_fractions = false;
    bool ends_within_line = false;
  };

  // Gives the key's serial number.
  uint64_t add(const EntryKey& key);
  void end_log(bool ends_within_line);

  const Log& current_log() const { return current_; }
  // Those that have a key.
  std::span<const Log> earlier_logs() const { return logs_; }
  const Log& log_of(uint64_t serial) const;

  // Of an earlier log. Valid until the next call, and empty if the page is lost.
  std::span<const EntryKey> keys_of(const Page& page);

  // A copy of some, from one earlier log.
  std::vector<EntryKey> keys_from(uint64_t serial, size_t count);

  // The errno of the first failure of the temporary file, or 0.
  int failure() const { return failure_; }

 private:
  void spill();

  std::vector<Log> logs_;
  Log current_;
  std::vector<EntryKey> recent_;
  uint64_t spilled_ = 0;
  std::vector<EntryKey> loaded_;
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
  int failure_ = 0;
};

}  // namespace rk::log
