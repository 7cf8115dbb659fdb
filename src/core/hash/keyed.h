#pragma once

#include <cstdint>
#include <random>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/hash/mersenne.h"

namespace rk::hash {

// A polynomial hash with a base drawn once for each process, so that no input can be written to crowd a
// table. Results must never depend on its value.
class Keyed {
 public:
  // The symbol is below 2^62.
  void add(uint64_t symbol) { value_ = multiply(value_ + symbol, base_); }

  void add(std::string_view bytes, Interrupt& interrupt) {
    constexpr size_t kDigitBytes = 7;
    add(bytes.size());
    for (size_t at = 0; at < bytes.size(); at += kDigitBytes, interrupt.advance()) {
      uint64_t digit = 0;
      for (const char byte : bytes.substr(at, kDigitBytes)) digit = digit << 8 | static_cast<uint8_t>(byte);
      add(digit);
    }
  }

  uint64_t value() const { return value_; }

 private:
  static uint64_t process_base() {
    static const uint64_t base = [] {
      std::random_device source;
      return std::uniform_int_distribution<uint64_t>(uint64_t{1} << 32, kModulus - 2)(source);
    }();
    return base;
  }

  uint64_t base_ = process_base();
  uint64_t value_ = 1;
};

}  // namespace rk::hash
