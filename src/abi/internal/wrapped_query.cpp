#include "abi/internal/wrapped_query.h"

#include "abi/boundary.h"
#include "core/sql/facts/wrapped_query.h"

rk_status rk_wrapped_query(rk_bytes statement, const rk_host* host, rk_bytes* query) noexcept {
  return rk::abi::guarded(host, [&](rk::Interrupt& interrupt) {
    const std::string_view found = rk::sql::wrapped_query(rk::abi::view(statement), interrupt);
    *query = {found.data(), found.size()};
  });
}
