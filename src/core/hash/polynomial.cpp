// The 9 bytes "select $1" are two digits, read little-endian: d0 = "select " and d1 = "$1". Their hash is
// 9 * B + d0 * B^2 + d1 * B^3, modulo 2^61 - 1, where B is kBase. test/unit/hash_test.cpp checks each length
// against that definition.
#include "core/hash/polynomial.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstring>

#include "core/hash/mersenne.h"

namespace rk::hash {
namespace {

static_assert(std::endian::native == std::endian::little, "digits are read by plain loads");

constexpr size_t kBlockDigits = kBlockBytes / kDigitBytes;

// A run of blocks is summed from a table of powers, with no chain from one product to the next.
constexpr size_t kRunBlocks = 8;
constexpr size_t kRunDigits = kRunBlocks * kBlockDigits;
constexpr size_t kRunBytes = kRunBlocks * kBlockBytes;
constexpr uint64_t kRunFactor = base_power(kRunDigits);

constexpr auto kPowers = [] {
  std::array<uint64_t, kRunDigits> powers{};
  for (size_t digit = 0; digit < kRunDigits; ++digit) powers[digit] = base_power(digit + 2);
  return powers;
}();

uint64_t load(const char* bytes) {
  uint64_t word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// Each product is below 2^117, so a whole run stays below 2^123.
[[gnu::always_inline]] inline uint128 block_sum(const char* block, size_t place_in_run) {
  const uint64_t* powers = &kPowers[place_in_run * kBlockDigits];
  // A load takes one byte more than a digit. For the last digit that is the one before, to stay in the block.
  uint128 sum = uint128{load(block + kBlockBytes - sizeof(uint64_t)) >> 8} * powers[kBlockDigits - 1];
  for (size_t digit = 0; digit + 1 < kBlockDigits; ++digit) {
    sum += uint128{load(block + digit * kDigitBytes) & (UINT64_MAX >> 8)} * powers[digit];
  }
  return sum;
}

// Of the blocks that start within `size` bytes.
[[gnu::always_inline]] inline uint128 run_sum(const char* run, size_t size) {
  uint128 sum = 0;
#pragma GCC unroll 1
  for (size_t block = 0; block * kBlockBytes < size; ++block)
    sum += block_sum(run + block * kBlockBytes, block);
  return sum;
}

// The powers rise along the data, so the runs before the last are added from back to front.
[[gnu::always_inline]] inline uint64_t finish(std::string_view data, uint128 last_run, Interrupt& interrupt) {
  uint128 sum = last_run;
  for (size_t run = data.size() / kRunBytes; run-- > 0;) {
    sum = uint128{reduce_wide(sum)} * kRunFactor + run_sum(data.data() + run * kRunBytes, kRunBytes);
    interrupt.advance(kRunBytes);
  }
  return reduce_wide(sum + uint128{data.size()} * kBase);
}

// Apart, so that a short text saves no registers for it.
[[gnu::noinline]] uint64_t of_padded_runs(std::string_view data, Interrupt& interrupt) {
  const size_t in_last_run = data.size() % kRunBytes;
  return finish(data, run_sum(data.end() - in_last_run, in_last_run), interrupt);
}

}  // namespace

uint64_t polynomial(std::string_view data, Interrupt& interrupt) {
  const size_t in_last_run = data.size() % kRunBytes;
  const size_t whole_blocks = in_last_run / kBlockBytes;
  uint128 sum = run_sum(data.data() + (data.size() - in_last_run), whole_blocks * kBlockBytes);
  if (const size_t rest = in_last_run % kBlockBytes; rest != 0) {
    char padded[kBlockBytes] = {};
    std::memcpy(padded, data.data() + (data.size() - rest), rest);
    sum += block_sum(padded, whole_blocks);
  }
  return finish(data, sum, interrupt);
}

uint64_t polynomial_of_padded(std::string_view data, Interrupt& interrupt) {
  assert(std::all_of(data.end(), data.end() + kBlockBytes, [](char c) { return c == 0; }));
  if (data.size() >= kRunBytes) return of_padded_runs(data, interrupt);
  return finish(data, run_sum(data.data(), data.size()), interrupt);
}

}  // namespace rk::hash
