// `loose` and `domain` on any bytes. An input is a byte of options, a text and then needles, with a line
// break before each needle. test_matcher_lists.py has the naive version; here the functions must agree with
// one another.
#include <cassert>
#include <cstdint>
#include <string>
#include <vector>

#include "core/matcher/list_check.h"
#include "core/matcher/respelled_text.h"
#include "support/naive_matcher.h"

namespace {

using namespace rk::matcher;

// Bytes from 0xE0 stand for what expands, vanishes, combines or is decoded.
std::string spelled(std::string_view bytes) {
  constexpr const char* kCharacters[] = {
      "ß", "é",      "\u0301",   "\u00AD", "か",     "\u3099", "ｶ",
      "ﾞ", "\u1112", "\u1161",   "\u11AB", "ا",      "\u0653", "\u0655",
      "ﷺ", "東",     "%2E",      "%25",    "%C3%B6", "xn--",   "xn--tpferei-90a",
      "ö", "。",     "－",       "™",      "\u00A0", "’",      "\u064E",
      "ـ", "¨",      "0.0.0.0 ", "℅"};
  std::string text;
  for (const uint8_t byte : bytes) text += byte < 0xE0 ? std::string(1, char(byte)) : kCharacters[byte % 32];
  return text;
}

std::string loose_form(std::string_view text, const SpellingRules& rules, size_t step) {
  rk::Interrupt never;
  RespelledText loose;
  loose.start(text, 0, rules);
  std::string form;
  for (size_t dropped = 0;; dropped = step) {
    loose.move(dropped, step + RespelledText::kUnsettledBytes, never);
    if (loose.window().size() < step + RespelledText::kUnsettledBytes) return form.append(loose.window());
    while (rk::utf8::is_continuation(loose.window()[step])) ++step;
    form += loose.window().substr(0, step);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  constexpr size_t kStretchedBytes = 20'000;
  if (size < 1) return 0;
  const Mode mode = Mode(data[0] % 5);
  Options options{mode, false, (data[0] & 16) != 0 ? "LATIN1" : "UTF8",
                  mode != Mode::kDomain || (data[0] & 32) != 0};
  std::vector<std::string> lines;
  const std::string_view input(reinterpret_cast<const char*>(data) + 1, size - 1);
  for (size_t start = 0, end; start <= input.size(); start = end + 1) {
    end = std::min(input.find('\n', start), input.size());
    lines.push_back(spelled(input.substr(start, end - start)));
  }
  std::string text = lines[0];
  while (data[0] >= 250 && !text.empty() && text.size() * lines.size() < kStretchedBytes * 2)
    text += lines[0];
  assert(loose_form(text, *options.spelling(), 5 + text.size() / 16) ==
         loose_form(text, *options.spelling(), 16 * text.size() + 1));

  rk::Interrupt never;
  const std::vector<std::string_view> needles(lines.begin() + 1, lines.end()), allowed = {lines.back()};
  const Matcher matcher(needles, options, never);
  const bool is_any = matches_any(matcher, text, never);
  const auto every = rk::testing::core_spans(matcher, text, true, never);
  assert(is_any == !every.empty() && is_any == !matching_needles(matcher, text, never).empty());
  for (const auto& [start, length, offset, bytes, needle] : every)
    assert(bytes > 0 && offset + bytes <= text.size());
  rk::testing::core_labelled(matcher, text, never);
  rk::search::ReplacedText redacted;
  redact(matcher, text, "", redacted, never);
  assert(is_any == (redacted.size() < text.size()));

  const auto of_allowed = rk::testing::core_spans(Matcher(allowed, options, never), text, true, never);
  options.allowed = allowed;
  assert(rk::testing::core_spans(Matcher(needles, options, never), text, true, never) ==
         rk::testing::not_inside(every, of_allowed, text.size()));
  try {
    check_list(needles, "needle", options, never);
  } catch (const rk::InvalidArgument&) {
    assert(mode == Mode::kDomain);
  }
  return 0;
}
