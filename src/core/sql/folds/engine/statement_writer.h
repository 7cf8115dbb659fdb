#pragma once

#include "core/sql/normalize/output.h"
#include "core/sql/syntax/token_chain.h"

namespace rk::sql {

// Adds a folded statement to a text, in the order of the chain. It spaces the tokens by the normalizer's
// table, so that they are read again as they were.
void write_statement(const TokenChain& chain, Output& output);

}  // namespace rk::sql
