// Lets the streams of several logs, read one after another, give once what more than one of them holds:
// copies, downloads that overlap, and one log in two formats.
//
// Each entry gets a serial number: a new one, or that of the earlier entry that it repeats.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/log/overlaps/comparison.h"
#include "core/log/overlaps/edges.h"

namespace rk::log {

class Overlaps {
 public:
  Overlaps() = default;
  Overlaps(const Overlaps&) = delete;
  Overlaps& operator=(const Overlaps&) = delete;

  // Entries come out in the order in which they went in. Add only while take() gives null.
  void add(EntryPointer entry, Interrupt& interrupt);
  void end_entries(bool ends_within_line, Interrupt& interrupt);
  EntryPointer take();

  bool is_repeat(const Entry& entry) const { return entry.first_serial < ledger_.current_log().start; }

  // Before the first entry of each log.
  void start_log();

  Edges& edges() { return edges_; }
  int failure() const { return ledger_.failure(); }

 private:
  // Entries at a time that an earlier log covers wait, until so many show whether it is the same server's.
  static constexpr size_t kRunEntries = 1024;
  static constexpr size_t kRunBytes = size_t{8} << 20;

  void number_run(bool ends_log, Interrupt& interrupt);

  Ledger ledger_;
  Comparison comparison_{ledger_};
  Edges edges_{ledger_};
  uint64_t entries_ = 0;  // Of this log.
  bool ends_within_line_ = false;
  std::vector<EntryPointer> run_;
  std::vector<EntryKey> keys_;  // Empty once the run has its numbers.
  size_t run_bytes_ = 0;
  size_t taken_ = 0;
};

}  // namespace rk::log
