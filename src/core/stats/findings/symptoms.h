// The first reading of a timeline: which shapes stood out, by their own figures alone.
#pragma once

#include <cstdint>
#include <unordered_set>
#include <vector>

#include "core/base/interrupt.h"
#include "core/stats/findings/episodes.h"

namespace rk::stats {

// Fewer calls do not tell what is usual.
inline constexpr double kLeastUsualCalls = 3;
// Temporary files prove a cause, so less than kRise is enough with them.
inline constexpr double kRiseWithSpill = 1.3;

// A busy machine stalls for a moment now and then. So many times the least loss are more than that.
inline constexpr double kBeyondChance = 8;

// The time within which all but the slowest half percent of its calls ended.
double tail_of(const Account& account);

struct Symptom {
  // In the order in which they are explained, since an earlier one can account for a later one.
  enum Kind : uint8_t {
    kBlocks,
    kDeadlocks,
    kLoops,
    kPauses,
    kSlower,
    kIsNew,  // Nothing tells how quick it was before, unless its own plans do.
    kSlowTail,
    kFails,
    kMoreCalls,
    kRunsLong
  };

  Kind kind;
  Key shape;
  Episode episode;
  // For kSlower and kSlowTail the time of a call. For kMoreCalls the calls a microsecond, while there were
  // any.
  double usual = 0;
  double usual_tail = 0;  // For kSlowTail.

  // From the second reading, with details.
  Account before{};
  Time before_length = 0;  // From the first figures in `before` on.
  Account during{};
};

// `named` gets the shapes whose texts an explanation may need.
std::vector<Symptom> find_symptoms(Timeline& timeline, const Slices& slices,
                                   std::unordered_set<Key, Key::Hash>& named, Interrupt& interrupt);

}  // namespace rk::stats
