// What the handles of stats.h are, for the files that implement it.
#pragma once

#include <string>

#include "abi/boundary.h"
#include "abi/internal/stats.h"
#include "core/stats/rows/cells.h"
#include "core/stats/server/keeper.h"
#include "core/stats/session/identity.h"

struct rk_stats {
  rk::stats::Keeper keeper;
  std::string warning{};
  rk::stats::Cells cells{};
};

namespace rk::abi {

// A C struct that has the layout of one of the core's.
template <class Core, class C>
const Core* as_core(const C* items) {
  static_assert(sizeof(Core) == sizeof(C) && alignof(Core) == alignof(C));
  return reinterpret_cast<const Core*>(items);
}

inline stats::HistorySettings settings_of(const rk_stats& stats, rk_history_settings history) {
  return {history.max_bytes, history.folds, history.syncs, stats.keeper.shared().max_shapes};
}

}  // namespace rk::abi
