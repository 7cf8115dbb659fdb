// The C interface, with strings and exceptions.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "rk_fingerprint/log.h"
#include "rk_fingerprint/sql.h"

namespace rk::cli {

inline std::string_view view(rk_bytes bytes) { return {bytes.data, bytes.size}; }
inline rk_bytes bytes_of(std::string_view text) { return {text.data(), text.size()}; }

// Throws UsageError for an invalid argument, since only options can be one.
void check(rk_status status);

std::vector<std::string> fold_names();
uint32_t folds_named(const std::vector<std::string>& names);
uint64_t hash_of(std::string_view text);
uint64_t fingerprint_of(std::string_view query, uint32_t folds);
// As the fingerprint, but it tells DO blocks apart, as the query id does.
uint64_t statement_id(std::string_view query, uint32_t folds);
std::string normalized(std::string_view query, uint32_t folds);
std::string command_of(std::string_view query);
std::vector<std::string> tables_of(std::string_view query);
std::vector<std::pair<std::string, std::string>> tags_of(std::string_view query);
// Takes the complete statements off the front of a psql script, as rk_split_script does.
std::vector<std::string_view> take_statements(std::string_view& script, bool is_last, int& place);

// Whether one shape can have tables of several schemas in the same place.
bool merges_schemas(uint32_t folds);
// Of the tables that a normalized text names with one. Empty if there is none.
std::string first_schema_in(std::string_view text);

std::string abbreviated(std::string_view text, size_t characters);
// Empty if the error's message is not known, so that any part of it may be a value.
std::string without_values(const rk_log_entry& failure);
// With ? for each name of a normalized text that may be a value.
std::string without_possible_values(std::string_view text, rk_log_validity validity);

// As rk_fingerprint_hex in SQL.
std::string hex(uint64_t fingerprint);

}  // namespace rk::cli
