// The first reading of a timeline: which shapes stood out, by their own figures alone.
#pragma once

#include <cstdint>
#include <unordered_set>
#include <vector>

#include "core/base/interrupt.h"
#include "core/stats/findings/episodes.h"

namespace rk::stats {

struct Symptom {
  // In the order in which they are explained, since an earlier one can account for a later one.
  enum Kind : uint8_t { kBlocks, kDeadlocks, kLoops, kPauses, kSlower, kFails, kMoreCalls, kRunsLong };

  Kind kind;
  Key shape;
  Episode episode;
  double usual_time = 0;  // Of one call. Only for kSlower.

  // From the second reading, with details.
  Account before{};
  Time before_length = 0;
  Account during{};
};

// `named` gets the shapes whose texts an explanation may need.
std::vector<Symptom> find_symptoms(Timeline& timeline, const Slices& slices,
                                   std::unordered_set<Key, Key::Hash>& named, Interrupt& interrupt);

}  // namespace rk::stats
