#include "abi/internal/statements.h"

#include "abi/boundary.h"
#include "core/hash/polynomial.h"
#include "core/sql/facts/do_block.h"
#include "core/sql/facts/wrapped_query.h"
#include "core/sql/texts/abbreviation.h"
#include "core/sql/texts/script.h"
#include "core/sql/texts/splitter.h"

using rk::Interrupt;
using namespace rk::abi;
using namespace rk::sql;

rk_status rk_wrapped_query(rk_bytes statement, const rk_host* host, rk_bytes* query) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const std::string_view found = wrapped_query(view(statement), interrupt);
    *query = {found.data(), found.size()};
  });
}

rk_status rk_first_statement(rk_bytes text, const rk_host* host, rk_bytes* statement) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const std::string_view found = Splitter(view(text), interrupt).next();
    *statement = {found.data(), found.size()};
  });
}

rk_status rk_split_script(rk_bytes* text, bool is_last, int* place, const rk_host* host,
                          rk_bytes** statements, size_t* count) noexcept {
  static_assert(static_cast<int>(Script::kInRows) == RK_SCRIPT_IN_ROWS);
  return guarded(host, [&](Interrupt& interrupt) {
    Script script{view(*text), is_last, static_cast<Script::State>(*place)};
    rk::Buffer<rk_bytes, 16> found;
    script.split([&](std::string_view one) { found.push_back({one.data(), one.size()}); }, interrupt);
    *statements = copy_to_host(found.span(), host, interrupt);
    *count = found.size();
    *text = {script.rest.data(), script.rest.size()};
    *place = script.state;
  });
}

rk_status rk_statement_id(rk_bytes statement, uint32_t folds, const rk_host* host, uint64_t* id) noexcept {
  bool is_block = false;
  const rk_status status = guarded(host, [&](Interrupt& interrupt) {
    const std::optional<rk::Buffer<char>> code = code_of_do_block(view(statement), interrupt);
    is_block = code.has_value();
    if (code) *id = rk::hash::polynomial({code->data(), code->size()}, interrupt);
  });
  return status != RK_OK || is_block ? status : rk_fingerprint(statement, folds, host, id);
}

rk_status rk_abbreviate(rk_bytes query, size_t width, rk_encoding encoding, const rk_host* host,
                        rk_bytes* label) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *label = copy_to_host(std::string_view(abbreviate(view(query), width, encoding_of(encoding), interrupt)),
                          host, interrupt);
  });
}
