#include "core/search/set/shared_part.h"

#include <algorithm>

namespace rk::search {
namespace {

constexpr size_t kMinBytes = 3;
// Of each needle. The search is quadratic in this.
constexpr size_t kExaminedBytes = 128;

std::string_view longest_common_part(std::string_view part, std::string_view needle) {
  std::string_view longest;
  for (size_t start = 0; start + longest.size() < part.size(); ++start) {
    while (start + longest.size() < part.size() &&
           needle.find(part.substr(start, longest.size() + 1)) != needle.npos)
      longest = part.substr(start, longest.size() + 1);
  }
  return longest;
}

Group group_for(const NeedleList& part, Interrupt& interrupt) {
  const size_t size = part.longest();
  const GroupPlan plan{size, SIZE_MAX, FilterKind::kBytes, size, 0, 0, 0};
  return {part, plan, AnchorChooser(part, interrupt), ByteStatistics(part), interrupt};
}

}  // namespace

// It keeps only the longest part of the needles so far, and so can miss one that all share.
std::unique_ptr<SharedPart> SharedPart::of(const NeedleList& needles, Interrupt& interrupt) {
  std::string_view part;
  // From both ends in turn, since neighbours in a sorted list share more.
  for (uint32_t turn = 0; turn < needles.size(); ++turn, interrupt.advance(kMinBytes)) {
    const std::string_view needle =
        needles[turn % 2 == 0 ? turn / 2 : needles.size() - 1 - turn / 2].substr(0, kExaminedBytes);
    if (needle.empty() || (!part.empty() && needle.find(part) != needle.npos)) continue;
    part = part.empty() ? needle : longest_common_part(part, needle);
    if (part.size() < kMinBytes) return nullptr;
  }
  if (part.empty()) return nullptr;
  // Paths start alike and host names end alike, as do those in the text. So the middle is the rarest.
  const size_t size = std::min(part.size(), kMaxAnchorBytes);
  return std::make_unique<SharedPart>(part.substr((part.size() - size) / 2, size), needles, interrupt);
}

SharedPart::SharedPart(std::string_view part, const NeedleList& needles, Interrupt& interrupt)
    : part_(std::span(&part, 1), {}, interrupt), group_(group_for(part_, interrupt)) {
  for (uint32_t index = 0; index < needles.size(); ++index, interrupt.advance(kMinBytes)) {
    if (needles[index].empty()) continue;
    const size_t offset = needles[index].find(part);
    least_offset_ = std::min(least_offset_, offset);
    most_offset_ = std::max(most_offset_, offset);
  }
}

}  // namespace rk::search
