#include "abi/internal/values.h"

#include "abi/boundary.h"
#include "core/sql/folds/folds.h"
#include "core/sql/texts/value_count.h"

using rk::Interrupt;
using namespace rk::abi;
using namespace rk::sql;

rk_status rk_count_values(rk_bytes statement, const rk_host* host, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *count =
        count_of_values(view(statement), Normalized(view(statement), Folds(), interrupt).text(), interrupt);
  });
}
