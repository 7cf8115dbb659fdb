#pragma once

#include <cstdint>

namespace rk::hash {

// A base for hashes that are never stored, of at most kBase. It is drawn once a process, so nobody can
// prepare input that collides under it. Results must never depend on its value.
uint64_t secret_base();

}  // namespace rk::hash
