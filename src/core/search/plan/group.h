#pragma once

#include <algorithm>
#include <cstddef>
#include <variant>

#include "core/search/filters/byte_filter.h"
#include "core/search/filters/nibble_filter.h"
#include "core/search/filters/pair_filter.h"
#include "core/search/filters/run_filter.h"
#include "core/search/filters/window_filter.h"
#include "core/search/plan/plan.h"

namespace rk::search {

// The needles that one pass over the text looks for: a filter, and the table behind it.
class Group {
 public:
  Group(const NeedleList& needles, const GroupPlan& plan, const AnchorChooser& chooser,
        const ByteStatistics& statistics, Interrupt& interrupt);

  // Offers the verifier every position where a needle that starts in [from, to) may have its anchor.
  // True if the verifier said stop. A filter does the same for positions where a whole anchor fits.
  bool scan(Verifier& verifier, size_t from, size_t to, Interrupt& interrupt) const {
    const size_t size = verifier.text().size();
    if (size < table_.anchor_length()) return false;
    const size_t end = std::min(to + max_anchor_offset_, size - table_.anchor_length() + 1);
    for (size_t first = from; first < end; first += Interrupt::kUnitsPerPoll) {
      const size_t last = std::min(end, first + Interrupt::kUnitsPerPoll);
      if (scan_positions(verifier, first, last)) return true;
      interrupt.advance(last - first);
    }
    return false;
  }

  // The same for all of a text that is too short to need a poll.
  bool scan_whole(Verifier& verifier) const {
    const size_t size = verifier.text().size();
    return size >= table_.anchor_length() && scan_positions(verifier, 0, size - table_.anchor_length() + 1);
  }

  // The same for a few starts, where the filter would not pay. It takes a look-up for each, and
  // extra_look_ups().
  bool look_up(Verifier& verifier, size_t from, size_t to) const {
    const size_t size = verifier.text().size();
    for (size_t position = from;
         position < to + max_anchor_offset_ && position + table_.anchor_length() <= size; ++position) {
      if (verifier.stops_at(table_, position)) return true;
    }
    return false;
  }
  size_t extra_look_ups() const { return max_anchor_offset_; }

  // Null if it has another kind.
  const ByteFilter* byte_filter() const { return std::get_if<ByteFilter>(&filter_); }

  // Whether a RunFilter's short anchors fail to tell the needles apart, as with user1 to user99999.
  bool is_crowded() const { return is_crowded_; }

  size_t memory() const {
    return table_.memory() + std::visit([](const auto& filter) { return filter.memory(); }, filter_);
  }

 private:
  bool scan_positions(Verifier& verifier, size_t from, size_t to) const {
    return std::visit([&](const auto& filter) { return filter.scan(table_, verifier, from, to); }, filter_);
  }

  AnchorTable table_;
  size_t max_anchor_offset_ = 0;
  bool is_crowded_ = false;
  std::variant<NibbleFilter, ByteFilter, PairFilter, RunFilter, WindowFilter> filter_;
};

}  // namespace rk::search
