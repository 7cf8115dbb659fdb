// test/unit/sql/statement_test.cpp compares every vector target with a plain loop.
#include "core/sql/syntax/kind_search.h"

#include "core/base/vector_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/sql/syntax/kind_search.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rk::sql::HWY_NAMESPACE {
namespace {

uint64_t search(const Kind* kinds, const KindBits& wanted) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(kinds);
  uint64_t found = 0;
#if HWY_TARGET == HWY_SCALAR
  for (size_t at = 0; at < kKindsPerSearch; ++at)
    found |= uint64_t{wanted.rows[bytes[at] % KindBits::kRows] >> bytes[at] / KindBits::kRows & 1U} << at;
#else
  namespace hn = hwy::HWY_NAMESPACE;
  alignas(16) static constexpr uint8_t kBits[16] = {1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80};
  const hn::CappedTag<uint8_t, kKindsPerSearch> d;
  for (size_t at = 0; at < kKindsPerSearch; at += hn::MaxLanes(d)) {
    const auto given = hn::LoadU(d, bytes + at);
    const auto row = hn::TableLookupBytes(hn::LoadDup128(d, wanted.rows), hn::And(given, hn::Set(d, 15)));
    const auto bit = hn::TableLookupBytes(hn::LoadDup128(d, kBits), hn::ShiftRight<4>(given));
    uint64_t in_vector = 0;
    hn::StoreMaskBits(d, hn::TestBit(row, bit), reinterpret_cast<uint8_t*>(&in_vector));
    found |= in_vector << at;
  }
#endif
  return found;
}

}  // namespace

KindSearch kind_search() { return search; }

}  // namespace rk::sql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::sql {

HWY_EXPORT(kind_search);

KindSearch best_kind_search() { return HWY_DYNAMIC_DISPATCH(kind_search)(); }

}  // namespace rk::sql
#endif
