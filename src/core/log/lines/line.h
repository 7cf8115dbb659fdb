#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/utf8.h"
#include "core/log/lines/timestamp.h"

namespace rk::log {

// A line of the input, or what an envelope held, with all that the envelopes around it have told.
struct Line {
  std::string_view text{};  // Without its line end.
  uint64_t number = 0;      // In the input, from 1.
  bool crlf = false;
  bool partial = false;  // The next one from its source goes on where this ends.
  bool truncated = false;
  bool unterminated = false;     // The input ends here, without a line end.
  bool enclosed = false;         // It came in one piece with the line before, as in a JSON string.
  bool from_record = false;      // Of an export in JSON or CSV.
  bool may_end_in_time = false;  // Its envelope writes a column after the last line of a message.

  uint64_t origin = 0;  // Tells servers apart: a hash of host and container names.
  Timestamp time{};
  int32_t pid = 0;

  // The server splits a message for syslog, and writes [sequence-chunk] before each chunk.
  bool from_syslog = false;
  uint64_t sequence = 0;
  uint64_t chunk = 0;
};

// Text that grows up to a limit.
class BoundedText {
 public:
  std::string_view view() const { return {bytes_.data(), bytes_.size()}; }
  bool empty() const { return bytes_.empty(); }
  bool truncated() const { return truncated_; }
  size_t capacity() const { return bytes_.capacity(); }

  void mark_truncated() { truncated_ = true; }

  // Cuts between UTF-8 characters.
  void append(std::string_view text, size_t limit, Interrupt& interrupt) {
    if (truncated_) return;
    if (const size_t room = limit - bytes_.size(); text.size() > room) [[unlikely]] {
      text = utf8::cut(text, room);
      truncated_ = true;
    }
    bytes_.append(text, interrupt);
  }

  // Keeps a small block for the next use.
  void clear() {
    if (bytes_.capacity() > kKeptBytes) bytes_ = {};
    bytes_.clear();
    truncated_ = false;
  }

  void replace_crlf_by_lf(Interrupt& interrupt) {
    const std::string_view text = view();
    size_t kept = 0;
    interrupt.in_slices(text.size(), [&](size_t from, size_t to) {
      for (size_t at = from; at < to; ++at) {
        if (text[at] != '\r' || at + 1 == text.size() || text[at + 1] != '\n') bytes_[kept++] = text[at];
      }
    });
    bytes_.resize(kept);
  }

 private:
  static constexpr size_t kKeptBytes = 4096;

  Buffer<char> bytes_;
  bool truncated_ = false;
};

}  // namespace rk::log
