#pragma once

#include <cassert>
#include <cstdint>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/hash/mersenne.h"
#include "core/hash/secret_base.h"

namespace rk::hash {

// A polynomial hash to the secret base, for hash tables that no input can be written to crowd.
class Keyed {
 public:
  // The symbol is below 2^62.
  void add(uint64_t symbol) {
    assert(symbol >> 62 == 0);
    value_ = multiply(value_ + symbol, base_);
  }

  void add(std::string_view bytes, Interrupt& interrupt) {
    add(bytes.size());
    for (size_t at = 0; at < bytes.size(); at += kDigitBytes, interrupt.advance()) {
      uint64_t digit = 0;
      for (const char byte : bytes.substr(at, kDigitBytes)) digit = digit << 8 | static_cast<uint8_t>(byte);
      add(digit);
    }
  }

  uint64_t value() const { return value_; }

 private:
  uint64_t base_ = secret_base();
  uint64_t value_ = 1;
};

}  // namespace rk::hash
