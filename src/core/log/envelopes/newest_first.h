// In an export that has the newest record first, the further parts and lines of a message come before its
// first. This keeps them for one source, and gives them back in the order in which they were written.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/log/calls/recorder.h"

namespace rk::log {

class NewestFirst {
 public:
  struct Kept {
    Line line;  // Its text is valid only within release().
    std::string text;
    bool is_attached;  // It belongs after the one that was read before it.
    bool can_hold_lines;
  };

  static bool starts_message(const Line& line);

  void keep(const Line& line, bool is_attached, bool can_hold_lines) {
    kept_.push_back({line, std::string(line.text), is_attached, can_hold_lines});
    bytes_ += sizeof(Kept) + line.text.size();
  }

  // For when the start of a message is the last that was kept, but for what is attached. Calls pass(Kept).
  template <class Pass>
  void release(Recorder& recorder, Pass&& pass) {
    // All of a message is written at once, so a later line is from one whose start is not in the export.
    constexpr int64_t kMaxPauseMicroseconds = 2'000'000;
    std::vector<Kept> kept = std::exchange(kept_, {});
    bytes_ = 0;
    size_t end = kept.size();
    while (end > 0) {
      size_t start = end - 1;
      while (start > 0 && kept[start].is_attached) --start;
      if (end < kept.size() && kept[end].line.time.is_before(kept[start].line.time, kMaxPauseMicroseconds))
        break;
      for (Kept& one : std::span(kept).subspan(start, end - start)) {
        one.line.text = one.text;
        pass(one);
      }
      end = start;
    }
    give_up(recorder, std::span(kept).first(end));
  }

  // For when no start of a message will come.
  void give_up(Recorder& recorder) {
    give_up(recorder, std::exchange(kept_, {}));
    bytes_ = 0;
  }

  size_t bytes() const { return bytes_; }

 private:
  static void give_up(Recorder& recorder, std::span<const Kept> kept);

  std::vector<Kept> kept_;
  size_t bytes_ = 0;
};

}  // namespace rk::log
