#include "core/search/group.h"

namespace rk::search {

// A wrong guess costs far more with nibbles than with windows.
constexpr double kDistrust = 3;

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
      anchor.offset = chooser.choose(needles[anchor.needle], length, interrupt);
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
  } else if (!nibbles_beat_plan()) {
    choose_anchors(plan.anchor_length);
    filter_.emplace<WindowFilter>(needles, anchors.span(), length, plan.stride, interrupt);
  }
  table_ = AnchorTable(needles, anchors.span(), length, interrupt);
}

}  // namespace rk::search
