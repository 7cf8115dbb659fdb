#include "core/stats/session/limits.h"

#include <algorithm>
#include <charconv>
#include <set>
#include <string>

#include "core/base/ascii.h"

namespace rk::stats {
namespace {

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text) {}

  std::vector<Limit> run() {
    std::vector<Limit> limits;
    std::set<std::vector<uint64_t>> seen;
    while (skip(is_space) < text_.size()) {
      ++item_;
      const Limit& limit = limits.emplace_back(read_item());
      std::vector<uint64_t> named(limit.sources.all().begin(), limit.sources.all().end());
      named.push_back(limit.fingerprint);
      std::sort(named.begin(), named.end());
      if (!seen.insert(named).second)
        fail("names the same calls as an earlier one, so they are listed twice");
    }
    return limits;
  }

 private:
  static constexpr size_t kHexDigits = 16;

  [[noreturn]] void fail(std::string_view fault) const {
    throw InvalidArgument("Item " + std::to_string(item_) + " " + std::string(fault) + ".");
  }

  char peek(size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }

  template <class Test>
  size_t skip(Test test) {
    while (at_ < text_.size() && test(text_[at_])) ++at_;
    return at_;
  }

  template <class Test>
  std::string_view take(Test test) {
    const size_t start = at_;
    return text_.substr(start, skip(test) - start);
  }

  Limit read_item() {
    Limit limit;
    limit.text_start = at_;
    std::vector<uint32_t> kinds;
    do {
      const std::string_view rest = text_.substr(at_, kTagPrefix.size() + kMaxNameBytes + 1);
      const size_t sign = rest.find_first_of("=, \t\r\n");
      if (sign != std::string_view::npos && rest[sign] == '=') {
        read_source(rest.substr(0, sign), limit, kinds);
      } else {
        read_fingerprint(limit);
      }
      limit.text_size = at_ - limit.text_start;
    } while (skip(is_space) < text_.size() && peek() != ':' && peek() != ',');
    if (peek() != ':') fail("lacks a colon and a number of sessions");
    ++at_;
    skip(is_space);
    const std::string_view digits = take(is_digit);
    if (digits.empty() || (skip(is_space) < text_.size() && peek() != ','))
      fail("does not end in a number of sessions");
    ++at_;
    limit.sessions = INT32_MAX;
    std::from_chars(digits.begin(), digits.end(), limit.sessions);
    return limit;
  }

  void read_fingerprint(Limit& limit) {
    const std::string_view digits = take(is_hex_digit);
    if (digits.size() != kHexDigits ||
        !(is_space(peek()) || peek() == ':' || peek() == ',' || peek() == '\0'))
      fail("has neither a fingerprint of 16 hexadecimal digits nor a source, such as user=ann");
    if (limit.fingerprint != kNoFingerprint) fail("has two fingerprints");
    std::from_chars(digits.begin(), digits.end(), limit.fingerprint, 16);
    // No shape has the fingerprint 0, and none has this one either.
    if (limit.fingerprint == kNoFingerprint) limit.fingerprint = UINT64_MAX;
  }

  void read_source(std::string_view kind_text, Limit& limit, std::vector<uint32_t>& kinds) {
    const bool is_tag = kind_text.starts_with(kTagPrefix) && kind_text.size() > kTagPrefix.size();
    if (!is_tag && kind_text != kUserKind && kind_text != kApplicationKind && kind_text != kSchemaKind)
      fail("has a kind of source other than user, application, schema and tag:KEY");
    const SourceKind kind(kind_text);
    if (std::ranges::count(kinds, kind.list()) > 0) fail("names two sources of one kind, which no call has");
    if (kinds.size() == kMaxSources) fail("names more sources than a call can have");
    kinds.push_back(kind.list());
    at_ += kind_text.size() + 1;
    Source source;
    source.set(kind, peek() == '"' ? read_quoted_name() : read_name(), Encoding(Encoding::kUtf8));
    limit.sources.add(source.id());
  }

  std::string read_quoted_name() {
    std::string name;
    for (;; name += '"') {
      ++at_;
      name += take([](char c) { return c != '"'; });
      if (peek() != '"') fail("has a name whose double quote is not closed");
      ++at_;
      if (peek() != '"') return name;
    }
  }

  // It may hold colons, as /users/:id does, but the one before the number is not its own.
  std::string read_name() {
    std::string_view name = take([](char c) { return !is_space(c) && c != ','; });
    const size_t end = at_;
    const bool is_last = skip(is_space) == text_.size() || peek() == ',';
    const size_t colon = name.rfind(':');
    const bool holds_colon = colon != std::string_view::npos && (is_last || colon == name.size() - 1);
    at_ = holds_colon ? end - (name.size() - colon) : end;
    if (holds_colon) name = name.substr(0, colon);
    if (name.empty()) fail("has a source without a name; write \"\" for an empty one");
    return std::string(name);
  }

  std::string_view text_;
  size_t at_ = 0;
  size_t item_ = 0;
};

}  // namespace

bool Limit::matches(uint64_t call_fingerprint, const SourceIds& call_sources) const {
  return (fingerprint == kNoFingerprint || fingerprint == call_fingerprint) &&
         std::ranges::all_of(sources.all(),
                             [&](uint64_t id) { return std::ranges::count(call_sources.all(), id) > 0; });
}

std::vector<Limit> parse_limits(std::string_view text) { return Parser(text).run(); }

}  // namespace rk::stats
