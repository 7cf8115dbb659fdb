#include "cli/output/safe_text.h"

#include <array>
#include <cstdint>
#include <cstring>

#include "abi/internal/text.h"
#include "cli/library.h"

namespace rk::cli {
namespace {

constexpr std::string_view kReplacement = "\xEF\xBF\xBD";

struct Character {
  std::string_view bytes;
  char32_t code;  // The byte itself if it is invalid.
  bool is_valid;
};

Character first_character(std::string_view text) {
  uint32_t code = 0;
  const size_t size = rk_read_utf8(bytes_of(text), &code);
  if (size == 0) return {text.substr(0, 1), static_cast<uint8_t>(text[0]), false};
  return {text.substr(0, size), code, true};
}

// Control characters, and those that break a line or change the direction of what follows.
bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code <= 0x9F) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

void append_escape(std::string& out, std::string_view start, char32_t code, int digits) {
  out += start;
  while (digits-- > 0) out += "0123456789abcdef"[code >> (4 * digits) & 15];
}

void append_visible(std::string& out, const Character& character) {
  if (!character.is_valid || (character.code < 0x80 && is_control(character.code))) {
    append_escape(out, "\\x", character.code, 2);
  } else if (is_control(character.code)) {
    append_escape(out, "\\u", character.code, 4);
  } else {
    out += character.bytes;
  }
}

bool is_plain(char byte) { return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\' && byte != '<'; }

// Appends `text`, but leaves each character that some format treats specially to write(character).
template <class Write>
void append_escaped(std::string& out, std::string_view text, Write write) {
  out.reserve(out.size() + text.size() + 2);
  while (!text.empty()) {
    size_t plain = 0;
    while (plain < text.size() && is_plain(text[plain])) ++plain;
    out += text.substr(0, plain);
    if (plain == text.size()) return;
    const Character character = first_character(text.substr(plain));
    write(character);
    text.remove_prefix(plain + character.bytes.size());
  }
}

// A space does not change a query that starts with a comment or white space. No valid SQL needs the
// apostrophe.
std::string_view formula_guard(std::string_view text) {
  const size_t start = text.find_first_not_of(" \t\r\n");
  if (start != std::string_view::npos && !text.substr(start).starts_with("--") &&
      std::string_view("=+-@").find(text[start]) != std::string_view::npos) {
    return "'";
  }
  return text.starts_with('-') || text.starts_with('\t') || text.starts_with('\r') ? " " : "";
}

}  // namespace

size_t valid_utf8_size(std::string_view text) {
  size_t size = 0;
  while (size < text.size()) {
    std::array<uint64_t, 2> words{};
    if (text.size() - size >= sizeof words) {
      std::memcpy(words.data(), text.data() + size, sizeof words);
      if (((words[0] | words[1]) & 0x8080808080808080) == 0) {
        size += sizeof words;
        continue;
      }
      while ((text[size] & 0x80) == 0) ++size;
    }
    const Character character = first_character(text.substr(size));
    if (!character.is_valid) break;
    size += character.bytes.size();
  }
  return size;
}

std::string_view cut_to(std::string_view text, size_t size) {
  return view(rk_cut_utf8(bytes_of(text), size));
}

std::string for_terminal(std::string_view text) {
  std::string out;
  append_escaped(out, text, [&](const Character& character) { append_visible(out, character); });
  return out;
}

std::string json_string(std::string_view text) {
  std::string out = "\"";
  append_escaped(out, text, [&](const Character& character) {
    const char32_t code = character.code;
    if (!character.is_valid) {
      out += kReplacement;
    } else if (code == '\n' || code == '\t') {
      out += code == '\n' ? "\\n" : "\\t";
    } else if (is_control(code) || code == '<') {
      append_escape(out, "\\u", code, 4);
    } else {
      if (code == '"' || code == '\\') out += '\\';
      out += character.bytes;
    }
  });
  out += '"';
  return out;
}

std::string csv_field(std::string_view text) {
  std::string out = "\"";
  out += formula_guard(text);
  append_escaped(out, text, [&](const Character& character) {
    if (character.code == '"') out += '"';
    if (character.code == '\n' || character.code == '\r' || character.code == '\t') {
      out += character.bytes;
    } else {
      append_visible(out, character);
    }
  });
  out += '"';
  return out;
}

std::string verbatim_csv_field(std::string_view text) {
  std::string out = "\"";
  append_escaped(out, text, [&](const Character& character) {
    if (character.code == '"') out += '"';
    out += character.is_valid && character.code != 0 ? character.bytes : kReplacement;
  });
  out += '"';
  return out;
}

}  // namespace rk::cli
