// When a figure of a shape stood out from the time before.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/stats/period/period.h"

namespace rk::stats {

// The time that is looked at, cut into steps.
struct Slices {
  struct Slice {
    size_t first;  // Its periods in the timeline.
    size_t last;
    Span span;
  };

  // How far before a range the timeline is needed.
  static Time lookback(Time length);

  // The periods that end after `since` are the range.
  Slices(const Timeline& timeline, Time since);

  std::vector<Slice> each;
  size_t before = 0;  // How many lie before the range.
  // Where little was recorded before the range, its own first third shows what is usual. This counts those
  // too.
  size_t early = 0;
  Time early_time = 0;
  Time range_time = 0;
  Time usual_length = 0;
  double least_loss = 0;  // Less is not worth a finding.
};

// What makes a rise usual, besides that it was there twice in the reference.
enum class Steady : uint8_t {
  kNever,
  kIfThroughout,  // It filled nearly all of the reference.
  kIfAtEnd,       // It was there as the reference ended.
};

// The first slices, which show what is usual.
struct Reference {
  size_t size;
  Steady steady;
  // From this slice on the shape is known, so a rise ends a reference that reaches into the range.
  size_t known_from = SIZE_MAX;
};

struct Episode {
  std::vector<bool> holds;  // For each slice.
  size_t first;
  size_t last;    // Inclusive.
  double excess;  // Over the usual, in the unit of the values.
  Time length;    // Of the slices that it holds.
};

inline constexpr double kRise = 3;
// The value of a slice that tells nothing, and so does not part two bursts.
inline constexpr double kSilent = -1;

// The lower one of an even number, and 0 of none.
double median_of(std::vector<double> values);

// `values` has one for each slice. Nothing unless the highest rate in the range is kRise times the usual.
std::optional<Episode> find_episode(const Slices& slices, std::span<const double> values,
                                    Reference reference);

}  // namespace rk::stats
