#include "core/matcher/domain_list.h"

#include <algorithm>

#include "core/base/ascii.h"
#include "core/matcher/punycode.h"
#include "core/matcher/respelled_text.h"

namespace rk::matcher {
namespace {

using std::string_view;

constexpr size_t kMaxNameLength = 253;
constexpr size_t kMaxAddressLength = 64;

// What hosts files say of the machine itself.
constexpr string_view kOwnNames[] = {"localhost",       "localhost.localdomain",
                                     "localhost4",      "localhost4.localdomain4",
                                     "localhost6",      "localhost6.localdomain6",
                                     "local",           "loopback",
                                     "broadcasthost",   "ip6-localhost",
                                     "ip6-loopback",    "ip6-localnet",
                                     "ip6-mcastprefix", "ip6-allnodes",
                                     "ip6-allrouters",  "ip6-allhosts",
                                     "ipv6-localhost",  "ipv6-loopback",
                                     "ipv6-localnet",   "ipv6-mcastprefix",
                                     "ipv6-allnodes",   "ipv6-allrouters",
                                     "ipv6-allhosts",   "0.0.0.0"};

template <class Predicate>
string_view take_while(string_view& text, Predicate holds, Interrupt& interrupt) {
  size_t size = 0;
  for (; size < text.size() && holds(text[size]); ++size) interrupt.advance();
  const string_view taken = text.substr(0, size);
  text.remove_prefix(size);
  return taken;
}

// Empty at the end of the line, and at a comment.
string_view take_field(string_view& line, Interrupt& interrupt) {
  take_while(line, is_space, interrupt);
  return take_while(
      line, [](char c) { return !is_space(c) && c != '#'; }, interrupt);
}

bool is_ipv6(string_view field) {
  const string_view address = field.substr(0, field.find('%'));
  return std::ranges::count(address, ':') >= 2 &&
         std::ranges::all_of(address, [](char c) { return is_hex_digit(c) || c == ':' || c == '.'; });
}

// Some hosts files write 0 for 0.0.0.0.
bool is_address(string_view field) {
  if (field.size() > kMaxAddressLength) return false;
  return field == "0" || is_ipv6(field) ||
         (std::ranges::count(field, '.') == 3 && field.find_first_not_of("0123456789.") == field.npos);
}

bool is_name(string_view name) {
  size_t length = 0;
  size_t label = 0;
  for (; !name.empty(); ++length) {
    const utf8::Character character = utf8::read(name);
    if (character.code == '.' ? label == 0 : !may_be_in_label(character.code)) return false;
    label = character.code == '.' ? 0 : label + 1;
    if (label > kMaxLabelLength || length == kMaxNameLength) return false;
    name.remove_prefix(std::max(character.size, 1U));
  }
  return label > 0;
}

// Lists often write `.example.com` or `*.example.com`, and zone files `example.com.`.
string_view bare(string_view name) {
  name.remove_prefix(name.starts_with("*.") ? 2 : name.starts_with('.') ? 1 : 0);
  name.remove_suffix(name.ends_with('.') ? 1 : 0);
  return name;
}

// False if the line has no known form.
bool read_line(string_view line, Buffer<string_view, 4>& hosts, Interrupt& interrupt) {
  string_view first = take_field(line, interrupt);
  if (first.empty() || first[0] == '!' || first[0] == ';' || first.starts_with("//") ||
      first.starts_with("[adblock"))
    return true;
  // As in example.com##.banner, an ad blocker's rule that hides a part of a page and blocks no host.
  if (line.size() > 1 && line[0] == '#' && string_view("#@?$%").find(line[1]) != line.npos) return false;
  string_view field = take_field(line, interrupt);
  if (field.empty()) {
    if (first.starts_with("||") && first.ends_with('^')) first = first.substr(2, first.size() - 3);
    const bool is_bracketed = first.starts_with('[') && first.ends_with(']');
    hosts.push_back(bare(first));
    return is_name(bare(first)) || (first.size() <= kMaxAddressLength &&
                                    is_ipv6(first.substr(is_bracketed, first.size() - 2 * is_bracketed)));
  }
  if (!is_address(first)) return false;
  for (; !field.empty(); field = take_field(line, interrupt)) {
    if (!is_name(bare(field))) return false;
    if (std::ranges::find(kOwnNames, bare(field)) == std::end(kOwnNames)) hosts.push_back(bare(field));
  }
  return true;
}

}  // namespace

std::optional<string_view> read_hosts(string_view lines, const SpellingRules& rules,
                                      const std::function<void(string_view host)>& add,
                                      Interrupt& interrupt) {
  // The bytes of the mark, since an encoding of one byte takes them for three letters.
  constexpr string_view kByteOrderMark = "\xEF\xBB\xBF";
  const auto is_break = [](char c) { return c == '\n' || c == '\r'; };
  if (lines.starts_with(kByteOrderMark) && rules.read(lines, 0).size == 1)
    lines.remove_prefix(kByteOrderMark.size());
  std::optional<string_view> unknown;
  RespelledText respelled;
  for (; !lines.empty(); take_while(lines, is_break, interrupt)) {
    const string_view written = take_while(lines, std::not_fn(is_break), interrupt);
    const string_view line = respelled.whole(written, rules, interrupt);
    Buffer<string_view, 4> hosts;
    if (read_line(line, hosts, interrupt)) {
      for (const string_view host : hosts) add(host);
    } else {
      add(bare(line));
      unknown = unknown.value_or(written);
    }
  }
  return unknown;
}

}  // namespace rk::matcher
