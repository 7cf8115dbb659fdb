#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/search/needles/anchor_table.h"

namespace rk::search {

// Turns the positions that a filter lets through into hits, by comparing bytes, and counts that work.
class Verifier {
 public:
  // Work is counted in units of about a processor cycle.
  static constexpr size_t kWorkPerCandidate = 16;
  static constexpr size_t kBytesPerWork = 8;

  // Accepts the hits that start in [from, to). Without `hits` it stops at the first.
  Verifier(const NeedleList& needles, std::string_view text, size_t from, size_t to, Hits* hits,
           size_t budget, Interrupt& interrupt)
      : needles_(needles),
        text_(text),
        from_(from),
        to_(to),
        hits_(hits),
        budget_(budget),
        interrupt_(interrupt) {}

  std::string_view text() const { return text_; }

  // Tries the table's anchors at a position, where a whole anchor must fit. True means stop scanning.
  bool stops_at(const AnchorTable& table, size_t position) {
    const std::span<const Anchor> candidates = table.candidates(text_.data() + position);
    return !candidates.empty() && stops_at(candidates, position);
  }

  // The same for some of those anchors, which the filter has picked.
  bool stops_at(std::span<const Anchor> candidates, size_t position);

  // Counts the filter's work in picking them.
  void add_work(size_t work) {
    work_ += work;
    interrupt_.advance(work);
  }

  size_t work() const { return work_; }
  bool is_over_budget() const { return work_ > budget_; }

 private:
  bool occurs(std::string_view needle, const char* text);

  const NeedleList& needles_;
  const std::string_view text_;
  const size_t from_;
  const size_t to_;
  Hits* const hits_;
  const size_t budget_;
  size_t work_ = 0;
  Interrupt& interrupt_;
};

}  // namespace rk::search
