// Numbers and lists as text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rk::cli {

// For programs: at most six decimals, and no exponent.
std::string plain_number(double value);

// For people: "12,345.6".
std::string grouped(double value, int decimals = 0);

// "1 call", "1,200 calls"
std::string counted(uint64_t count, std::string_view noun);

// "0.25 ms", "39 s"
std::string duration(double ms);

// "50.6 MB"
std::string size_words(uint64_t bytes);

std::string joined(const std::vector<std::string>& parts, std::string_view separator);

}  // namespace rk::cli
