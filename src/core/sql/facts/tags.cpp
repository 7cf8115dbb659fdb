// Reads the comments that frameworks add to a query. Tested in test/unit/sql/facts_test.cpp.
//
//   /*route='%2Fpots',job='fire'*/          sqlcommenter, percent-encoded
//   /*app:My Shop,line:a.rb:3:in `f', g*/   Rails. Nothing is escaped, so a value runs up to the next key
//   /* team_id:42 kind:list */              the same with spaces between the tags
//   /* request_id=7f3, operation=pots */    Hasura and logfmt. A value is one word, or in double quotes
//
// These give nothing:
//
//   -- Metabase:: userID: 1                 a space or a second colon after the colon
//   /* beware:this is slow */               one tag, with other words after it
//   /* https://example.com */               a URL, a Windows path, or a place such as views.py:12
//   -- id=5                                 SQL that was commented out
#include "core/sql/facts/tags.h"

#include <algorithm>
#include <array>
#include <optional>

#include "core/sql/facts/comments.h"
#include "core/sql/facts/facts.h"
#include "core/sql/lex/backslash_quotes.h"

namespace rk::sql {
namespace {

constexpr auto kIsKeyCharacter = [] {
  std::array<bool, 256> table{};
  for (size_t byte = 0; byte < table.size(); ++byte) {
    const auto c = static_cast<char>(byte);
    table[byte] = starts_word(c) || is_digit(c) || is_any(c, '.', '-', '%');
  }
  return table;
}();

constexpr bool is_key_character(char c) { return kIsKeyCharacter[static_cast<uint8_t>(c)]; }
constexpr bool is_separator(char c) { return c == ',' || c == ';'; }
constexpr bool ends_word(char c) { return is_separator(c) || is_space(c); }
constexpr bool is_quote(char c) { return c == '\'' || c == '"'; }

// For a value without quotes. `10:30` is a time, and a script without spaces would make a key of any prose.
constexpr bool can_start_key(char c) { return is_letter(c) || c == '_'; }

bool is_remark(std::string_view key) { return is_any(key, "TODO", "FIXME", "XXX", "HACK", "NOTE", "NB"); }

bool is_source_file(std::string_view key) {
  constexpr std::string_view kEndings[] = {".cs", ".ex", ".go", ".java",  ".js",  ".kt", ".php",
                                           ".py", ".rb", ".rs", ".scala", ".sql", ".ts"};
  return std::any_of(std::begin(kEndings), std::end(kEndings),
                     [&](std::string_view ending) { return key.ends_with(ending); });
}

// The tags of one comment, in turn.
class CommentReader {
 public:
  CommentReader(const Token& comment, Interrupt& interrupt)
      : interrupt_(interrupt), text_(comment.text.substr(2)), is_block_(comment.text[0] == '/') {
    is_cut_off_ = is_block_ && !text_.ends_with("*/");
    if (is_block_ && text_.ends_with(is_cut_off_ ? "*" : "*/")) text_.remove_suffix(is_cut_off_ ? 1 : 2);
  }

  // Nothing if the comment is prose.
  std::optional<WrittenTag> first() {
    const std::optional<WrittenTag> tag = tag_at(skip(0, is_space));
    if (!tag || is_remark(tag->key)) return std::nullopt;
    const size_t rest = skip(tag->end, is_space);
    if (rest == text_.size()) {
      // Rails puts no space before its first tag, and people do.
      const bool is_from_rails = is_block_ && !is_space(text_[0]);
      return tag->has_loose_words && !is_from_rails ? std::nullopt : tag;
    }
    const bool may_go_on = (is_separator(text_[rest]) && !tag->has_loose_words) || is_cut_off_;
    return may_go_on || after(*tag) ? tag : std::nullopt;
  }

  // Nothing at the end, or where the comment goes on with something else.
  std::optional<WrittenTag> after(const WrittenTag& tag) {
    return ends_word(char_at(tag.end)) ? tag_at(skip(tag.end, ends_word)) : std::nullopt;
  }

 private:
  char char_at(size_t at) const { return at < text_.size() ? text_[at] : '\0'; }
  std::string_view between(size_t begin, size_t end) const { return {text_.data() + begin, end - begin}; }
  bool is_cut_at(size_t at) const { return is_cut_off_ && at >= text_.size(); }

  template <class Test>
  size_t skip(size_t at, Test test) {
    while (at < text_.size() && test(text_[at])) {
      if (++at % Interrupt::kUnitsPerPoll == 0) interrupt_.poll();
    }
    return at;
  }

  std::optional<WrittenTag> tag_at(size_t at) {
    const size_t sign = skip(at, is_key_character);
    const std::string_view key = between(at, sign);
    if (key.empty() || !is_any(char_at(sign), ':', '=')) return std::nullopt;
    if (text_[sign] == '=' && is_quote(char_at(sign + 1))) return with_quoted_value(key, sign + 1);
    if (!can_start_key(key[0]) || sign + 1 == text_.size() || is_space(text_[sign + 1])) return std::nullopt;
    return text_[sign] == ':' ? with_rails_value(key, sign + 1) : with_one_word(key, sign + 1);
  }

  std::optional<WrittenTag> with_quoted_value(std::string_view key, size_t open) {
    const char quote = text_[open];
    size_t close = open;
    do {
      const size_t from = close + 1;
      close = text_.find(quote, from);
      interrupt_.advance(std::min(close, text_.size()) - from + 1);
      if (close == std::string_view::npos) return std::nullopt;
    } while (text_[close - 1] == '\\');
    return WrittenTag{
        .key = key, .value = between(open + 1, close), .end = close + 1, .is_encoded = quote == '\''};
  }

  std::optional<WrittenTag> with_one_word(std::string_view key, size_t begin) {
    const size_t end = skip(begin, [](char c) { return !ends_word(c); });
    if (!is_block_ || is_any(text_[begin], '=', '>') || is_cut_at(end)) return std::nullopt;
    return WrittenTag{.key = key, .value = between(begin, end), .end = end};
  }

  std::optional<WrittenTag> with_rails_value(std::string_view key, size_t begin) {
    const bool is_url = text_.substr(begin, 2) == "//";
    const bool is_drive = key.size() == 1 && is_upper(key[0]) && is_any(text_[begin], '\\', '/');
    if (is_any(text_[begin], ':', '=') || is_url || is_drive || is_source_file(key)) return std::nullopt;
    bool has_loose_words = false;
    for (size_t word = begin;;) {
      const size_t end = skip(word, [](char c) { return !ends_word(c); });
      word = skip(end, ends_word);
      const size_t key_end = skip(word, is_key_character);
      if (is_cut_at(key_end + (char_at(key_end) == ':'))) {
        // What was cut is the next key after a comma, but after a space it may be more of the value.
        if (!is_separator(char_at(end))) return std::nullopt;
      } else if (word < text_.size() && !starts_tag(word, key_end)) {
        has_loose_words |= is_space(text_[word - 1]);
        continue;
      }
      return WrittenTag{
          .key = key, .value = between(begin, end), .end = end, .has_loose_words = has_loose_words};
    }
  }

  // Within a Rails value, which may hold `A::B` and `a=1,b=2`.
  bool starts_tag(size_t key, size_t key_end) const {
    if (!can_start_key(text_[key])) return false;
    const char following = char_at(key_end + 1);
    return char_at(key_end) == ':' ? following != ':' : char_at(key_end) == '=' && following == '\'';
  }

  Interrupt& interrupt_;
  std::string_view text_;
  bool is_block_;
  bool is_cut_off_;
};

std::string decoded(const WrittenTag& tag, std::string_view part, Interrupt& interrupt) {
  std::string text(part);
  if (tag.is_encoded) text.resize(decode_tag(part, text.data(), interrupt));
  return text;
}

constexpr int value_of_hex_digit(char c) { return is_digit(c) ? c - '0' : to_lower(c) - 'a' + 10; }

}  // namespace

size_t decode_tag(std::string_view text, char* out, Interrupt& interrupt) {
  size_t size = 0;
  for (size_t at = 0; at < text.size(); ++at, interrupt.advance()) {
    char byte = text[at];
    if (byte == '%' && at + 2 < text.size() && is_hex_digit(text[at + 1]) && is_hex_digit(text[at + 2])) {
      byte = static_cast<char>(value_of_hex_digit(text[at + 1]) << 4 | value_of_hex_digit(text[at + 2]));
      at += 2;
    } else if (byte == '\\' && text.substr(at + 1).starts_with('\'')) {
      byte = text[++at];
    }
    out[size++] = byte;
  }
  return size;
}

void read_tags(std::string_view query, Interrupt& interrupt,
               const std::function<void(const WrittenTag&)>& take) {
  Buffer<char> room;
  const std::string_view settled = settle_backslash_quotes(query, room, interrupt);
  Comments comments(settled, interrupt);
  for (Token token = comments.next(); token.kind != Kind::kEnd; token = comments.next()) {
    token.text = query.substr(token.begin() - settled.data(), token.text.size());
    CommentReader comment(token, interrupt);
    interrupt.advance(token.text.size());
    for (std::optional<WrittenTag> tag = comment.first(); tag; tag = comment.after(*tag)) take(*tag);
  }
}

std::map<std::string, Tag> tags_of(std::string_view query, Interrupt& interrupt) {
  std::map<std::string, Tag> tags;
  size_t bytes = 0;
  read_tags(query, interrupt, [&](const WrittenTag& written) {
    const size_t size = written.key.size() + written.value.size();
    if (size <= kMaxTagBytes) {
      Tag& tag = tags[decoded(written, written.key, interrupt)];
      bytes += size - (tag.written_key.size() + tag.written_value.size());
      tag = {decoded(written, written.value, interrupt), written.key, written.value};
    }
    if (size > kMaxTagBytes || bytes > kMaxTagBytes || tags.size() > kMaxTags) {
      throw LimitExceeded("query exceeds the limit of " + std::to_string(kMaxTags) + " tags or " +
                          std::to_string(kMaxTagBytes) + " bytes of tags");
    }
  });
  return tags;
}

}  // namespace rk::sql
