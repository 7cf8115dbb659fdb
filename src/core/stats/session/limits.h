// rk_fingerprint.limits, such as `application=batch: 2, 0e062808ae7c7247 schema=t77: 0`.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/stats/session/sources.h"

namespace rk::stats {

// The ids of the sources of a call, or of a limit.
struct SourceIds {
  void add(uint64_t id) { each[count++] = id; }
  std::span<const uint64_t> all() const { return {each, count}; }

  uint8_t count = 0;
  uint64_t each[kMaxSources] = {};
};

struct Limit {
  bool matches(uint64_t call_fingerprint, const SourceIds& call_sources) const;

  uint64_t fingerprint = kNoFingerprint;  // Or none, for every shape.
  SourceIds sources;
  int32_t sessions = 0;
  // Where the setting names the calls.
  uint32_t text_start = 0;
  uint32_t text_size = 0;
};

// Followed by its items in one block, as the server wants a setting's parsed value.
struct Limits {
  std::span<const Limit> items() const { return {reinterpret_cast<const Limit*>(this + 1), count}; }

  size_t count;
};

// Throws InvalidArgument.
std::vector<Limit> parse_limits(std::string_view text);

}  // namespace rk::stats
