#include "core/stats/session/routes.h"

#include <algorithm>

#include "core/base/ascii.h"

namespace rk::stats {
namespace {

constexpr std::string_view kPlaceholder = ":id";

// Names such as v2, oauth2 and sha256 stay.
bool is_id(std::string_view part) {
  size_t digits = 0, hex_digits = 0, capitals = 0, colons = 0, signs = 0;
  bool has_at = false;
  for (const char c : part) {
    if (is_lower(c)) {
      hex_digits += c <= 'f';
    } else if (is_digit(c)) {
      ++digits;
    } else if (is_upper(c)) {
      ++capitals;
      hex_digits += c <= 'F';
    } else if (c == '<' || c == '{' || c == '(' || c == '[' || c == '\\') {
      return false;  // A pattern of the framework's.
    } else {
      colons += c == ':';
      has_at |= c == '@';
      signs += c == '-' || c == '+' || c == ',' || c == ':' || c == '_';
    }
  }
  const size_t size = part.size();
  const bool is_number = digits > 0 && digits + signs == size;
  const bool is_hex =
      digits + hex_digits + signs == size && (colons > 1 || (size >= 6 && digits > 0) || size >= 16);
  const bool is_token = digits >= 4 || (size >= 8 && digits >= 2 && capitals >= 2) ||
                        (size >= 16 && signs < 2 && (digits >= 2 || capitals > size / 3));
  const bool is_address = digits > 0 && part.find("%40") != std::string_view::npos;
  return is_number || is_hex || is_token || has_at || is_address;
}

// The `.json` of `42.json`.
size_t extension_size(std::string_view part) {
  constexpr size_t kLongest = 5;
  size_t size = 0;
  while (size < std::min(part.size(), kLongest) && is_lower(part[part.size() - size - 1])) ++size;
  const bool has_dot = size > 0 && size < part.size() && part[part.size() - size - 1] == '.';
  return has_dot && part.find_first_of("@%") == std::string_view::npos ? size + 1 : 0;
}

// In a pattern, a question mark makes something optional or names a group.
std::string_view without_query_string(std::string_view route) {
  const size_t mark = route.find('?');
  const bool is_query = mark < route.size() - 1 && mark > 0 && route[mark - 1] != '(' &&
                        (is_letter(route[mark + 1]) || is_digit(route[mark + 1]) || route[mark + 1] == '_');
  return is_query ? route.substr(0, mark) : route;
}

}  // namespace

bool is_route_key(std::string_view key) {
  return key.ends_with("route") || key.ends_with("path") || key.ends_with("url") || key.ends_with("uri") ||
         key.ends_with("endpoint");
}

size_t write_route_pattern(std::string_view route, char* out, size_t room) {
  size_t size = 0;
  const auto write = [&](std::string_view text) { size += text.copy(out + size, room - size); };
  for (route = without_query_string(route); !route.empty() && size < room;) {
    const std::string_view part = route.substr(0, route.find('/'));
    const std::string_view stem = part.substr(0, part.size() - extension_size(part));
    const size_t taken = std::min(part.size() + 1, route.size());
    const bool is_hidden = !stem.empty() && is_id(stem);
    if (is_hidden) write(kPlaceholder);
    write(route.substr(0, taken).substr(is_hidden ? stem.size() : 0));
    route.remove_prefix(taken);
  }
  return size;
}

}  // namespace rk::stats
