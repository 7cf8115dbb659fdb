// An export can have the newest line first, as `gcloud logging read` writes it. Then the further lines of a
// message come before its first, and would be taken for the end of another statement. The wrapper's times
// tell.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "core/log/lines/line.h"
#include "core/log/lines/text.h"
#include "core/log/messages/message.h"

namespace rk::log {

class NewestFirst {
 public:
  // Calls pass(Line) for what can now be read, in the order in which it was written. Keeps up to `max_bytes`.
  template <class Pass, class EndPart>
  void read(const Line& line, size_t max_bytes, Pass&& pass, EndPart&& end_part) {
    order_.observe(line.time);
    if (order_.is_oldest_first() || !line.time || line.partial || bytes_ + line.text.size() > max_bytes) {
      flush(pass, end_part);
      return pass_in_order(line, pass, end_part);
    }
    if (!starts_message(line)) {
      kept_.emplace_back(line, line.text);
      bytes_ += sizeof(Kept) + line.text.size();
      return;
    }
    if (!order_.is_newest_first()) flush(pass, end_part);
    pass(line);
    message_time_ = line.time;
    for (; !kept_.empty(); kept_.pop_back()) pass(kept_.back().line());
    bytes_ = 0;
  }

  // Passes on what is kept, in the order of the input.
  template <class Pass, class EndPart>
  void flush(Pass&& pass, EndPart&& end_part) {
    if (kept_.empty()) return;
    for (const Kept& kept : std::exchange(kept_, {})) pass_in_order(kept.line(), pass, end_part);
    bytes_ = 0;
  }

  size_t bytes() const { return bytes_; }

 private:
  // A line that is older than the message before it is not that message's.
  template <class Pass, class EndPart>
  void pass_in_order(const Line& line, Pass&& pass, EndPart&& end_part) {
    if (!is_blank(char_at(line.text, 0))) message_time_ = line.time;
    if (line.time.is_before(message_time_)) end_part();
    pass(line);
  }

  struct Kept {
    Kept(const Line& line, std::string_view text) : without_text(line), text(text) {}

    Line line() const {
      Line whole = without_text;
      whole.text = text;
      return whole;
    }

    Line without_text;
    std::string text;
  };

  // JSON or CSV within the wrapper has no label, but is a message all the same.
  static bool starts_message(const Line& line) {
    if (line.chunk > 1 || line.text.empty() || is_blank(line.text[0])) return line.chunk == 1;
    const std::optional<Label> label = find_label(line.text);
    return label ? label->starts_message() : true;
  }

  TimeOrder order_;
  Timestamp message_time_;
  std::vector<Kept> kept_;
  size_t bytes_ = 0;
};

}  // namespace rk::log
