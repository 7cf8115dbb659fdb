// rk_code_tokens on any bytes. An input is a byte that picks the encoding, and then source code.
#include <algorithm>
#include <cassert>
#include <cstdint>
#include <string>

#include "core/similarity/code/tokens.h"

namespace {

std::string tokens_of(std::string_view source, rk::Encoding encoding) {
  rk::Interrupt never;
  const auto tokens = rk::similarity::code::code_tokens(source, encoding, never);
  return {tokens.begin(), tokens.end()};
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 1) return 0;
  const rk::Encoding encoding(data[0] % 2 == 0 ? rk::Encoding::kUtf8 : rk::Encoding::kSingleByte);
  const std::string_view source(reinterpret_cast<const char*>(data) + 1, size - 1);
  const std::string tokens = tokens_of(source, encoding);
  assert(tokens.size() <= source.size());
  assert(std::ranges::all_of(tokens, [](char c) { return c > ' ' && c < '\x7F'; }));

  // Neither letter is part of a keyword, a prefix or an exponent.
  std::string renamed(source);
  std::ranges::replace(renamed, 'Q', 'Z');
  assert(source.find("R\"") != source.npos || tokens_of(renamed, encoding) == tokens);
  return 0;
}
