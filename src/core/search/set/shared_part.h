// A part that all needles have, as `user` in user1 to user10000. One needle is found several times as fast as
// many, so a text that lacks the part is done with sooner. Only speed depends on this.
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

  SharedPart(std::string_view part, Interrupt& interrupt);

  // Where most texts have the part, looking for it is a loss. Then only a few are tried, to notice a change.
  bool rules_out(std::string_view text, Interrupt& interrupt) const {
    const int credit = credit_.load(std::memory_order_relaxed);
    if (credit == 0 && (text.size() + (text.empty() ? 0 : text.back())) % kSampling != 0) return false;
    Verifier verifier(part_, text, 0, text.size(), nullptr, SIZE_MAX, interrupt);
    const bool is_absent = !group_.scan(verifier, 0, text.size(), interrupt);
    const int next = std::clamp(credit + (is_absent ? 1 : -1), 0, kMaxCredit);
    if (next != credit) credit_.store(next, std::memory_order_relaxed);
    return is_absent;
  }

  size_t memory() const { return sizeof *this + part_.memory() + group_.memory(); }

 private:
  static constexpr int kMaxCredit = 32;
  static constexpr size_t kSampling = 31;

  NeedleList part_;
  Group group_;
  mutable std::atomic<int> credit_ = kMaxCredit;
};

}  // namespace rk::search
