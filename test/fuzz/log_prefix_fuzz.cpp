// The first line is a log_line_prefix, and the rest a line's prefix.
#include <cassert>
#include <cstdint>

#include "core/base/errors.h"
#include "core/log/prefix/prefix_numbers.h"
#include "core/log/prefix/prefix_pattern.h"

namespace {

void check_within(const rk::log::Fields& fields, std::string_view prefix) {
  for (const std::string_view field : {fields.database, fields.user, fields.application, fields.sqlstate}) {
    assert(field.empty() || (field.begin() >= prefix.begin() && field.end() <= prefix.end()));
  }
  assert(fields.pid >= 0);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  const std::string_view setting = text.substr(0, text.find('\n'));
  const std::string_view prefix = text.substr(std::min(size, setting.size() + 1));
  check_within(rk::log::guess_fields(prefix), prefix);
  const rk::log::PrefixNumbers numbers(prefix);
  for (const auto& number : numbers) assert(numbers.at(number.place) == number.value);
  try {
    if (const auto fields = rk::log::PrefixPattern(setting).match(prefix)) check_within(*fields, prefix);
  } catch (const rk::InvalidArgument&) {
    assert(setting.size() > 2 * rk::log::PrefixPattern::kMaxEscapes);
  }
  return 0;
}
