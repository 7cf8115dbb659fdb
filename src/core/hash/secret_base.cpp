#include "core/hash/secret_base.h"

#include <random>

#include "core/hash/mersenne.h"

namespace rk::hash {

uint64_t secret_base() {
  static const uint64_t base = [] {
    std::random_device device;
    return std::uniform_int_distribution<uint64_t>(kBase / 2, kBase)(device);
  }();
  return base;
}

}  // namespace rk::hash
