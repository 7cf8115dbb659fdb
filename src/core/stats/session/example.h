#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/base/encoding.h"
#include "core/base/interrupt.h"

namespace rk::stats {

// The statement with each $n replaced by the nth of `literals`, cut at kMaxTextBytes.
std::string example_of(std::string_view statement, std::span<const char* const> literals, Encoding encoding,
                       Interrupt& interrupt);

}  // namespace rk::stats
