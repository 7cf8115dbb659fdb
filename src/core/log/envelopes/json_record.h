// Parses one JSON record into its fields, at whatever depth.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/buffer.h"
#include "core/log/envelopes/export_record.h"

namespace rk::log {

struct JsonText {
  char* start;                   // A whole value. A NUL follows somewhere. The parser may write here.
  const char* buffer = nullptr;  // What `cut_strings` count from.
  std::span<const size_t> cut_strings{};  // Where the strings start that were too long, and are cut.
};

// The values point into the text. False if it is not JSON. Uses no recursion.
bool parse_json_record(const JsonText& json, std::vector<FieldValue>& values, Interrupt& interrupt);

// Whether the values are those of {"field": "@message", "value": ...}, which is one field of a record.
bool is_one_named_field(std::span<const FieldValue> values);

// For a string with its quotes. The result points into it.
std::optional<std::string_view> decode_json_string(Buffer<char>& json, Interrupt& interrupt);

}  // namespace rk::log
