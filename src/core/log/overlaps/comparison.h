// Finds which of a run of entries an earlier log holds too.
//
// Equal entries alone do not make a copy, since two servers can write the same line at the same time. But of
// two views of one log, at most one has entries that the other lacks in the time that both cover:
//
//   a b c d      a b c d      a b c d
//       c d e      b   d      a x c y
//   an overlap   an extract   two servers
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/log/overlaps/ledger.h"

namespace rk::log {

class Comparison {
 public:
  explicit Comparison(Ledger& ledger) : ledger_(ledger) {}

  // Whether an earlier log covers about that time.
  bool may_repeat(int64_t time) { return !uncovered_.holds(time) && is_covered(time); }

  // For each key, the serial number of the one that it repeats, or 0. Valid until the next call. `ends_log`
  // and `ends_within_line` are about the last key.
  std::span<const uint64_t> match(std::span<const EntryKey> keys, bool ends_log, bool ends_within_line,
                                  Interrupt& interrupt);

  void end_log();

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Pair {
    uint32_t index;
    uint64_t serial;
  };

  // What one earlier log has in common with the keys.
  struct Evidence {
    std::vector<Pair> pairs;
    size_t whole_pairs = 0;
    size_t theirs_alone = 0;
    bool has_durations = false;
  };

  struct Spans;

  bool is_covered(int64_t time);
  uint32_t& bucket_of(const EntryKey& key, int64_t second);
  void index_keys();
  uint32_t take_same(const EntryKey& theirs);
  uint32_t find_cut(const EntryKey& theirs, uint64_t serial, const Ledger::Log& log) const;
  Evidence gather(const Ledger::Log& log, const Spans& spans, Interrupt& interrupt);
  bool is_seam(const Evidence& evidence, const Ledger::Log& log) const;
  size_t telling_run(const Ledger::Log& log) const;
  std::vector<Pair> run_at_border(const Ledger::Log& log);
  bool is_same_server(const Evidence& evidence, const Ledger::Log& log, const Spans& spans) const;
  bool is_taken(uint64_t serial) const { return serial < taken_.size() && taken_[serial]; }

  Ledger& ledger_;
  TimeSpan uncovered_;
  // These last for one log.
  std::vector<bool> taken_;  // By serial number: one entry repeats it already.
  std::vector<const Ledger::Log*> of_same_server_;
  // These last for one call of match().
  std::span<const EntryKey> keys_;
  TimeSpan near_;
  bool ends_log_ = false;
  bool ends_within_line_ = false;
  std::vector<uint64_t> serials_;
  std::vector<uint32_t> buckets_;
  std::vector<uint32_t> next_;
};

}  // namespace rk::log
