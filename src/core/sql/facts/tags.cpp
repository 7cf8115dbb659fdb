// Reads /*key='value',key='value'*/ (sqlcommenter) and /*key:value,key:value*/ (Rails).
#include <charconv>
#include <optional>

#include "core/sql/facts/facts.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

constexpr bool is_key_character(char c) { return starts_word(c) || is_digit(c) || is_any(c, '.', '-', '%'); }

class TagReader {
 public:
  explicit TagReader(Interrupt& interrupt) : interrupt_(interrupt) {}

  // Reads as far as the comment is made of tags. The last value of one that is cut off may be incomplete.
  void read_comment(std::string_view body, bool is_cut_off) {
    text_ = body;
    is_cut_off_ = is_cut_off;
    for (size_t at = 0; at < text_.size(); ++at) {
      at = skip(at, is_space);
      const size_t key_end = skip(at, is_key_character);
      const std::string_view key = text_.substr(at, key_end - at);
      const std::optional<size_t> end = key.empty()               ? std::nullopt
                                        : char_at(key_end) == ':' ? read_rails_value(key, key_end + 1)
                                                                  : read_quoted_value(key, key_end);
      if (!end) return;
      at = skip(*end, is_space);
      if (char_at(at) != ',') return;
    }
  }

  std::map<std::string, Tag> take_tags() { return std::move(tags_); }

 private:
  char char_at(size_t at) const { return at < text_.size() ? text_[at] : '\0'; }

  template <class Test>
  size_t skip(size_t at, Test test) {
    for (; at < text_.size() && test(text_[at]); ++at) interrupt_.advance();
    return at;
  }

  std::optional<size_t> read_quoted_value(std::string_view key, size_t equals) {
    if (char_at(equals) != '=' || char_at(equals + 1) != '\'') return std::nullopt;
    const size_t begin = equals + 2;
    size_t end = begin;
    for (; end < text_.size() && text_[end] != '\''; interrupt_.advance())
      end += text_.substr(end, 2) == "\\'" ? 2 : 1;
    if (end >= text_.size()) return std::nullopt;
    add(key, text_.substr(begin, end - begin), true);
    return end + 1;
  }

  // A space after the colon is prose, and two slashes are a URL. A comma ends the value only if a key
  // follows.
  std::optional<size_t> read_rails_value(std::string_view key, size_t begin) {
    if (is_digit(key[0]) || is_space(char_at(begin)) || begin == text_.size() ||
        text_.substr(begin, 2) == "//")
      return std::nullopt;
    size_t end = begin;
    for (;; ++end) {
      end = skip(end, [](char c) { return c != ','; });
      if (end == text_.size()) break;
      const size_t next_key = skip(end + 1, is_space);
      const size_t key_end = skip(next_key, is_key_character);
      if (key_end > next_key && char_at(key_end) == ':') break;
      if (key_end == text_.size() && is_cut_off_) break;
      interrupt_.advance();
    }
    if (end == text_.size() && is_cut_off_) return std::nullopt;
    size_t value_end = end;
    for (; value_end > begin && is_space(text_[value_end - 1]); --value_end) interrupt_.advance();
    add(key, text_.substr(begin, value_end - begin), false);
    return end;
  }

  std::string decode(std::string_view text) {
    std::string decoded;
    for (size_t at = 0; at < text.size(); ++at, interrupt_.advance()) {
      uint8_t byte = text[at];
      if (byte == '%' && at + 2 < text.size() && is_hex_digit(text[at + 1]) && is_hex_digit(text[at + 2])) {
        std::from_chars(&text[at + 1], &text[at + 1] + 2, byte, 16);
        at += 2;
      } else if (text.substr(at, 2) == "\\'") {
        byte = text[++at];
      }
      decoded.push_back(static_cast<char>(byte));
    }
    return decoded;
  }

  void add(std::string_view key, std::string_view value, bool is_encoded) {
    const size_t size = key.size() + value.size();
    if (size <= kMaxTagBytes) {
      Tag& tag = tags_[is_encoded ? decode(key) : std::string(key)];
      bytes_ += size - (tag.written_key.size() + tag.written_value.size());
      tag = {is_encoded ? decode(value) : std::string(value), key, value};
    }
    if (size > kMaxTagBytes || bytes_ > kMaxTagBytes || tags_.size() > kMaxTags) {
      throw LimitExceeded("query exceeds the limit of " + std::to_string(kMaxTags) + " tags or " +
                          std::to_string(kMaxTagBytes) + " bytes of tags");
    }
  }

  Interrupt& interrupt_;
  std::string_view text_;
  bool is_cut_off_ = false;
  std::map<std::string, Tag> tags_;
  size_t bytes_ = 0;
};

}  // namespace

std::map<std::string, Tag> tags_of(std::string_view query, Interrupt& interrupt) {
  TagReader reader(interrupt);
  Lexer lexer(query, interrupt);
  for (Token token = lexer.next_or_comment(); token.kind != Kind::kEnd; token = lexer.next_or_comment()) {
    if (!is_comment(token)) continue;
    std::string_view body = token.text.substr(2);
    const bool is_block = token.text[0] == '/';
    const bool is_closed = !is_block || body.ends_with("*/");
    if (is_block && body.ends_with(is_closed ? "*/" : "*")) body.remove_suffix(is_closed ? 2 : 1);
    reader.read_comment(body, !is_closed);
  }
  return reader.take_tags();
}

}  // namespace rk::sql
