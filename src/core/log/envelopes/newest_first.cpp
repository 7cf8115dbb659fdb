#include "core/log/envelopes/newest_first.h"

#include "core/log/lines/text.h"

namespace rk::log {

// JSON or CSV within the envelope has no label, but is a message all the same.
bool NewestFirst::starts_message(const Line& line) {
  if (line.chunk > 1 || line.text.empty() || is_blank(line.text[0])) return line.chunk == 1;
  const std::string_view head = line.text.substr(0, kMaxHeadBytes);
  if (head.starts_with("{\"")) return true;
  const std::optional<Label> label = find_label(head.substr(0, head.find('\n')));
  return label ? label->starts_message() : has_time_layout(head);
}

void NewestFirst::give_up(Recorder& recorder, std::span<const Kept> kept) {
  for (const Kept& one : kept) {
    if (!without_indent(one.text).empty()) recorder.not_understood(one.line.number, one.text);
  }
}

}  // namespace rk::log
