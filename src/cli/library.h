// The C interface, with strings and exceptions.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "rk_fingerprint/log.h"
#include "rk_fingerprint/sql.h"

namespace rk::cli {

inline std::string_view view(rk_bytes bytes) { return {bytes.data, bytes.size}; }
inline rk_bytes bytes_of(std::string_view text) { return {text.data(), text.size()}; }

// Throws UsageError for an invalid argument, since only options can be one.
void check(rk_status status);

uint32_t folds_named(const std::vector<std::string>& names);
uint64_t fingerprint_of(std::string_view query, uint32_t folds);
std::string normalized(std::string_view query, uint32_t folds);
std::string command_of(std::string_view query);
std::vector<std::string> tables_of(std::string_view query);
std::vector<std::string_view> statements_of(std::string_view script);

// As rk_fingerprint_hex in SQL.
std::string hex(uint64_t fingerprint);

}  // namespace rk::cli
