// A plan's fingerprint and text. The fingerprint is a stored format: docs/reference/formats.md defines it.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace rk::stats {

// The nodes of a plan come parents first, as EXPLAIN prints them.
struct PlanNode {
  uint32_t depth;
  bool is_append;
  bool reads_partition;
  // Put together, the words of EXPLAIN: "Parallel ", "Hash", " Left Join". Each is a literal, or null.
  const char* words[3];
  // The hash_of of each name, or 0. A partition goes by the name of its table.
  uint64_t table_hash;
  uint64_t index_hash;
  // Only needed for the text.
  const char* table;
  const char* index;
};

// Partitions that are read in the same way count as one, and an Append over just one kind as none.
uint64_t fingerprint_of_plan(std::span<const PlanNode> nodes);

inline constexpr size_t kMaxPlanBytes = 1000;

// A line for each node that counts, up to kMaxPlanBytes.
std::string text_of_plan(std::span<const PlanNode> nodes);

}  // namespace rk::stats
