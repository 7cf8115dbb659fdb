#include "core/log/formats/no_break_spaces.h"

#include <string>

#include "core/log/lines/text.h"
#include "core/log/messages/message.h"

namespace rk::log {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

}  // namespace

bool NoBreakSpaces::follows_label(std::string_view line) {
  line = line.substr(0, kMaxHeadBytes);
  if (is_blank(char_at(line, 0)) || line.find(kNoBreakSpace) == kNotFound) return false;
  const std::optional<Label> first = find_label(line);
  for (size_t at = 0; (at = line.find(kNoBreakSpace, at + 1)) != kNotFound;) {
    const std::string_view head = line.substr(0, at - (line[at - 1] == ' '));
    if (first && first->end < head.size()) break;
    if (head.size() > 1 && head.ends_with(':') && find_label(std::string(head) + "  .", head.size() - 2))
      return true;
  }
  return false;
}

Line NoBreakSpaces::with_plain_spaces(Line line, Interrupt& interrupt) {
  plain_.clear();
  while (!line.text.empty()) {
    plain_.append(take(line.text, line.text.find(kNoBreakSpace)), interrupt);
    if (skip(line.text, kNoBreakSpace)) plain_.push_back(' ');
    interrupt.advance();
  }
  line.text = {plain_.data(), plain_.size()};
  return line;
}

}  // namespace rk::log
