// Source code without what a copier changes first. A stored format: docs/reference/formats.md defines it.
//
//   if (total > 10) { return "big"; }  // why        A(n>0)F"
#pragma once

#include <string_view>

#include "core/base/buffer.h"
#include "core/base/encoding.h"

namespace rk::similarity::code {

// ASCII, and at most as long as the source. Linear time. Throws LimitExceeded above kMaxInputBytes.
Buffer<char, 512> code_tokens(std::string_view source, Encoding encoding, Interrupt& interrupt);

}  // namespace rk::similarity::code
