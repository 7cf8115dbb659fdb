// Which shape a text counts under, and with which tags.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "core/stats/session/sources.h"

namespace rk::stats {

struct Limits;

// What the statistics take from a session's settings.
struct Settings {
  bool is_tracking = true;
  bool keeps_examples = false;
  uint32_t folds = 0;
  const TrackedTags* tags = nullptr;
  const Limits* limits = nullptr;
};

// As rk_query_id. `is_query` only saves time.
uint64_t fingerprint_of(std::string_view statement, uint32_t folds, bool is_query, Interrupt& interrupt);

// The normalized text, abbreviated to `room` bytes. Unless the server has confirmed that its names are names,
// whatever could be a value is hidden.
std::string text_to_show(std::string_view statement, uint32_t folds, bool is_confirmed, size_t room,
                         Encoding encoding, Interrupt& interrupt);

// The query of the PREPARE or DECLARE that `source` starts with, or else its first statement.
std::string_view query_at(std::string_view source, Interrupt& interrupt);

// Spares a prepared statement the normalizer and the reading of its comments. It knows a text by its hash.
class IdentityMemo {
 public:
  static uint64_t key_of(std::string_view text, const Settings& settings, Interrupt& interrupt);

  bool knows(uint64_t key) const;
  bool find(uint64_t key, uint64_t& fingerprint, Tags& tags);
  void add(uint64_t key, uint64_t fingerprint, const Tags& tags);

 private:
  static constexpr size_t kSets = 256, kWays = 4, kTagSets = 256;

  struct Entry {
    uint64_t key;
    uint64_t fingerprint;
    uint64_t tags_id;  // 0 for none.
    TraceId trace;
  };

  // In each set, the entry that was added last comes first.
  std::array<std::array<Entry, kWays>, kSets> sets_{};
  // Many statements have the same tags. Each is made on first use.
  std::array<std::unique_ptr<Tags>, kTagSets> tag_sets_;
};

}  // namespace rk::stats
