// The filters by user and by application, on figures that a server counts for each of the two apart.
#pragma once

#include <cstdint>
#include <unordered_map>

#include "cli/options.h"
#include "core/stats/period/period.h"

namespace rk::cli {

class SenderFilter {
 public:
  enum Share : uint8_t { kNone, kSome, kAll };

  // `whole` has all of the report's time.
  SenderFilter(const FilterOptions& options, const stats::Period& whole);

  // Which of a shape's calls pass.
  Share share_of(uint64_t fingerprint) const;

  // Of a shape that has calls of others too, only the numbers of calls and errors and their time are left.
  stats::Period apply(const stats::Period& period);

  // Those that were left out since the server does not tell whether they pass.
  int64_t doubtful_calls() const { return doubtful_calls_; }
  bool has_doubts_about(uint64_t fingerprint) const { return doubtful_.contains(fingerprint); }

 private:
  stats::Account narrowed(const stats::Key& key, const stats::Account& account);

  const FilterOptions& options_;
  std::unordered_map<stats::Key, Share, stats::Key::Hash> shares_;
  std::unordered_set<uint64_t> doubtful_;
  int64_t doubtful_calls_ = 0;
};

}  // namespace rk::cli
