#include "core/stats/session/plans.h"

#include <algorithm>
#include <vector>

#include "core/base/buffer.h"
#include "core/hash/mersenne.h"
#include "core/stats/model/details.h"

namespace rk::stats {
namespace {

enum class Part : uint8_t { kShown, kSkipped, kSkippedWithChildren };

struct Subtree {
  uint32_t root;
  uint32_t depth;
  uint64_t hash;
  bool reads_partition;
};

uint64_t roll(uint64_t hash, uint64_t more) { return hash::multiply(hash + more, hash::kBase); }

// Words are literals, so each is known by its address.
[[gnu::always_inline]] inline uint64_t hash_of_word(const char* word) {
  struct Known {
    const char* word;
    uint64_t hash;
  };
  static thread_local Known known[128];
  Known& place = known[reinterpret_cast<uintptr_t>(word) / 4 % std::size(known)];
  if (place.word != word) place = {word, hash_of(word)};
  return place.hash;
}

// A polynomial in its five parts, of which any may be 0.
[[gnu::always_inline]] inline uint64_t hash_of_node(const PlanNode& node) {
  using hash::base_power, hash::uint128;
  constexpr uint64_t kSquare = base_power(2), kCube = base_power(3), kFourth = base_power(4);
  const auto word = [&](size_t place) {
    return node.words[place] != nullptr ? hash_of_word(node.words[place]) : 0;
  };
  return hash::reduce_wide(word(0) + uint128{word(1)} * hash::kBase + uint128{word(2)} * kSquare +
                           uint128{node.table_hash} * kCube + uint128{node.index_hash} * kFourth);
}

// Goes from the last node to the first, so the children of each are on top of the stack, the first uppermost.
// `parts` may be null.
[[gnu::noinline]] uint64_t fold(std::span<const PlanNode> nodes, Part* parts) {
  Buffer<Subtree, 16> stack;
  Buffer<uint64_t, 8> ways;  // In which partitions are read.
  for (auto index = static_cast<uint32_t>(nodes.size()); index-- > 0;) {
    const PlanNode& node = nodes[index];
    Subtree own{index, node.depth, hash_of_node(node), node.reads_partition};
    size_t other_children = 0;
    for (ways.clear(); !stack.empty() && stack.back().depth > node.depth; stack.pop_back()) {
      const Subtree& child = stack.back();
      own.reads_partition |= child.reads_partition;
      if (!node.is_append || !child.reads_partition) {
        // The square keeps the trees a(b(c)) and a(b, c) apart.
        own.hash = roll(own.hash, hash::multiply(child.hash, child.hash));
        ++other_children;
      } else if (std::ranges::find(ways, child.hash) == ways.end()) {
        ways.push_back(child.hash);
      } else if (parts != nullptr) {
        parts[child.root] = Part::kSkippedWithChildren;
      }
    }
    if (ways.size() == 1 && other_children == 0) {
      own.hash = ways[0];
      if (parts != nullptr) parts[index] = Part::kSkipped;
    } else if (!ways.empty()) {
      std::sort(ways.begin(), ways.end());
      for (const uint64_t way : ways) own.hash = roll(own.hash, hash::multiply(way, way));
    }
    stack.push_back(own);
  }
  return stack.empty() ? 0 : stack.back().hash;
}

std::string line_of(const PlanNode& node, size_t indent) {
  std::string line(2 * indent, ' ');
  for (const char* word : node.words) line += word != nullptr ? word : "";
  if (node.index != nullptr) line.append(node.table != nullptr ? " using " : " on ").append(node.index);
  if (node.table != nullptr) line.append(" on ").append(node.table);
  return line;
}

}  // namespace

uint64_t fingerprint_of_plan(std::span<const PlanNode> nodes) {
  return nodes.size() == 1 ? hash_of_node(nodes[0]) : fold(nodes, nullptr);
}

std::string text_of_plan(std::span<const PlanNode> nodes) {
  constexpr std::string_view kGap = "...";
  std::vector<Part> parts(nodes.size());
  fold(nodes, parts.data());
  std::string text;
  std::vector<uint32_t> shown_ancestors;
  for (size_t index = 0; index < nodes.size(); ++index) {
    const uint32_t depth = nodes[index].depth;
    if (parts[index] == Part::kSkippedWithChildren) {
      while (index + 1 < nodes.size() && nodes[index + 1].depth > depth) ++index;
      continue;
    }
    while (!shown_ancestors.empty() && shown_ancestors.back() >= depth) shown_ancestors.pop_back();
    if (parts[index] == Part::kSkipped) continue;
    const std::string line = line_of(nodes[index], shown_ancestors.size());
    if (!text.empty()) text += '\n';
    if (text.size() + line.size() + 1 + kGap.size() > kMaxPlanBytes) return text.append(kGap);
    text += line;
    shown_ancestors.push_back(depth);
  }
  return text;
}

}  // namespace rk::stats
