// A part that all needles have, as `user` in user1 to user10000. One needle is found several times as fast as
// many, so the others are tried only where the part is. Only speed depends on this.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <string_view>

#include "core/search/plan/group.h"

namespace rk::search {

class SharedPart {
 public:
  // Null if there is none worth looking for.
  static std::unique_ptr<SharedPart> of(const NeedleList& needles, Interrupt& interrupt);

  SharedPart(std::string_view part, const NeedleList& needles, Interrupt& interrupt);

  const ByteFilter* filter() const { return group_.byte_filter(); }

  // Each needle has the part at an offset between these two.
  size_t least_offset() const { return least_offset_; }
  size_t most_offset() const { return most_offset_; }

  // Gives the places of the part in order, unless there are more than `most`. Where most texts have more,
  // looking for it is a loss. Then only a few are tried, to notice a change.
  bool find(std::string_view text, size_t most, Hits& places, Interrupt& interrupt) const {
    const int credit = credit_.load(std::memory_order_relaxed);
    if (credit == 0 && (text.size() + (text.empty() ? 0 : text.back())) % kSampling != 0) return false;
    Verifier verifier(part_, text, 0, text.size(), &places, most * Verifier::kWorkPerCandidate, interrupt);
    const bool has_all = !group_.scan(verifier, 0, text.size(), interrupt);
    const int next = std::clamp(credit + (has_all ? 1 : -1), 0, kMaxCredit);
    if (next != credit) credit_.store(next, std::memory_order_relaxed);
    return has_all;
  }

  size_t memory() const { return sizeof *this + part_.memory() + group_.memory(); }

 private:
  static constexpr int kMaxCredit = 32;
  static constexpr size_t kSampling = 31;

  NeedleList part_;
  Group group_;
  size_t least_offset_ = SIZE_MAX;
  size_t most_offset_ = 0;
  mutable std::atomic<int> credit_ = kMaxCredit;
};

}  // namespace rk::search
