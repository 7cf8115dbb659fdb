#include "cli/output/words.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "core/stats/findings/words.h"

namespace rk::cli {
namespace {

std::string fixed(double value, int decimals) {
  std::array<char, 330> text;  // The largest double has 309 digits.
  return {text.begin(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed, decimals).ptr};
}

}  // namespace

std::string plain_number(double value) {
  std::string text = fixed(value, 6);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string grouped(double value, int decimals) {
  std::string text = fixed(value, decimals);
  for (size_t end = std::min(text.find('.'), text.size()); end > 3; end -= 3) text.insert(end - 3, ",");
  return text;
}

std::string counted(uint64_t count, std::string_view noun) {
  return grouped(static_cast<double>(count)).append(" ").append(noun).append(count == 1 ? "" : "s");
}

std::string duration(double ms) { return stats::in_time(ms * 1000); }

std::string size_words(uint64_t bytes) {
  const auto size = static_cast<double>(bytes);
  return size < 1e6   ? grouped(size / 1e3, 1) + " kB"
         : size < 1e9 ? grouped(size / 1e6, 1) + " MB"
                      : grouped(size / 1e9, 1) + " GB";
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) text.append(&part == parts.data() ? "" : separator).append(part);
  return text;
}

}  // namespace rk::cli
