#include "core/search/plan/group.h"

#include "core/search/filters/costs.h"

namespace rk::search {

// A wrong guess costs far more with nibbles than with windows.
constexpr double kDistrust = 3;

// All the words of a dictionary stay below this.
constexpr double kMaxCrowding = 128;

Group::Group(const NeedleList& needles, const GroupPlan& plan, const AnchorChooser& chooser,
             const ByteStatistics& statistics, Interrupt& interrupt) {
  Buffer<Anchor, 32> anchors;
  for (uint32_t index = 0; index < needles.size(); ++index) {
    if (plan.holds(needles[index].size())) anchors.push_back({index, 0});
    interrupt.advance();
  }
  size_t length = 0;
  const auto choose_anchors = [&](size_t wanted_length) {
    length = wanted_length;
    max_anchor_offset_ = 0;
    for (Anchor& anchor : anchors) {
      const std::string_view needle = needles[anchor.needle];
      const std::string_view range =
          plan.filter == FilterKind::kRuns ? RunFilter::anchor_range(needle, length, plan.separator) : needle;
      anchor.offset = range.data() - needle.data() + chooser.choose(range, length, interrupt);
      max_anchor_offset_ = std::max<size_t>(max_anchor_offset_, anchor.offset);
      interrupt.advance();
    }
  };
  // The plan knows only how many needles there are. A real filter can tell that they consist of rare bytes.
  const auto nibbles_beat_plan = [&] {
    if (anchors.size() > NibbleFilter::kMaxNeedles) return false;
    choose_anchors(std::min(plan.shortest, NibbleFilter::kMaxLength));
    const auto& filter = filter_.emplace<NibbleFilter>(needles, anchors.span(), length);
    return nibble_cost(length, kDistrust * filter.pass_rate(statistics)) < plan.filter_cost;
  };

  if (plan.filter == FilterKind::kBytes) {
    choose_anchors(plan.anchor_length);
    filter_.emplace<ByteFilter>(needles[anchors[0].needle].substr(anchors[0].offset, length));
  } else if (plan.filter == FilterKind::kNibbles) {
    choose_anchors(plan.anchor_length);
    filter_.emplace<NibbleFilter>(needles, anchors.span(), length);
  } else if (plan.filter == FilterKind::kPairs) {
    choose_anchors(plan.anchor_length);
    filter_.emplace<PairFilter>(needles, anchors.span(), length, interrupt);
  } else if (plan.filter == FilterKind::kRuns) {
    choose_anchors(plan.anchor_length);
  } else if (!nibbles_beat_plan()) {
    choose_anchors(plan.anchor_length);
    filter_.emplace<WindowFilter>(needles, anchors.span(), length, plan.stride, interrupt);
  }
  table_ = AnchorTable(needles, anchors.span(), length, interrupt);
  if (plan.filter == FilterKind::kRuns) {
    filter_.emplace<RunFilter>(needles, table_, plan.separator, interrupt);
    is_crowded_ = table_.crowding(interrupt) > kMaxCrowding;
  }
}

}  // namespace rk::search
