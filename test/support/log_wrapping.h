// Wraps a log as other programs do.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace rk::testing {

// Calls visit(line) with each line, without its line feed.
template <class Visit>
void for_each_line(std::string_view text, Visit&& visit) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    visit(line);
  }
}

inline std::string json_string(std::string_view text) {
  std::string json = "\"";
  for (const char c : text) {
    char escape[8];
    if (c == '"' || c == '\\') {
      json += {'\\', c};
    } else if (static_cast<unsigned char>(c) < ' ' || c == '<') {
      json.append(escape, std::snprintf(escape, sizeof escape, "\\u%04x", c));
    } else {
      json += c;
    }
  }
  return json + "\"";
}

inline std::string with_line_heads(std::string_view log, std::string_view head) {
  std::string wrapped;
  for_each_line(log, [&](std::string_view line) { wrapped.append(head).append(line) += '\n'; });
  return wrapped;
}

inline std::string as_cri(std::string_view log, size_t part_bytes) {
  std::string wrapped;
  for_each_line(log, [&](std::string_view line) {
    for (; line.size() > part_bytes; line.remove_prefix(part_bytes)) {
      wrapped.append("2026-03-01T10:00:00.1Z stderr P ").append(line.substr(0, part_bytes)) += '\n';
    }
    wrapped.append("2026-03-01T10:00:00.1Z stderr F ").append(line) += '\n';
  });
  return wrapped;
}

inline std::string as_docker_json(std::string_view log, size_t part_bytes) {
  std::string wrapped;
  for_each_line(log, [&](std::string_view line) {
    const std::string whole = std::string(line) + "\n";
    for (size_t at = 0; at < whole.size(); at += part_bytes) {
      wrapped += "{\"log\":" + json_string(whole.substr(at, part_bytes)) +
                 R"(,"stream":"stderr","time":"2026-03-01T10:00:00.1Z"})" + "\n";
    }
  });
  return wrapped;
}

// `space` goes between tokens.
inline std::string as_json_array(std::string_view log, const std::string& space) {
  std::string wrapped = "{" + space + "\"events\":" + space + "[";
  for_each_line(log, [&](std::string_view line) {
    wrapped += space + "{" + space + "\"message\":" + json_string(std::string(line) + "\n") + space + "},";
  });
  if (wrapped.back() == ',') wrapped.pop_back();
  return wrapped + space + R"(],"next":{"token":"]}"}})" + "\n";
}

}  // namespace rk::testing
