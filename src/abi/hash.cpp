#include "rk_fingerprint/hash.h"

#include "abi/boundary.h"
#include "core/hash/polynomial.h"

using rk::Interrupt;
using namespace rk::abi;

rk_status rk_hash(rk_bytes data, const rk_host* host, uint64_t* hash) noexcept {
  return guarded(host, [&](Interrupt& interrupt) { *hash = rk::hash::polynomial(view(data), interrupt); });
}
