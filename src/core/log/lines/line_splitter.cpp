#include "core/log/lines/line_splitter.h"

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

// A part is cut only when two more bytes are known, so a CRLF is never divided.
constexpr size_t kWindowBytes = LineSplitter::kPartBytes + 2;

// For the start of an input that has no line feed. A carriage return can also be a client's, within a
// statement, but is then seldom followed by a prefix, a record or a tab.
bool has_carriage_return_line_ends(std::string_view text) {
  for (size_t at = text.find('\r'); at != kNotFound; at = text.find('\r', at + 1)) {
    const char next = char_at(text, at + 1);
    if (next == text[0] || is_digit(next) || is_any(next, '\t', '"', '{', '[', '<')) return true;
  }
  const size_t first = text.find('\r');
  if (text.size() < kWindowBytes) return text.ends_with('\r') || first == 0;
  return first < kMaxHeadBytes;
}

}  // namespace

bool LineSplitter::next(Line& line, Interrupt& interrupt) {
  if (carry_used_ == carry_.size()) {
    const std::string_view window = piece_.substr(0, kWindowBytes);
    if (const size_t end = window.find(line_end_); end != kNotFound) [[likely]] {
      piece_.remove_prefix(cut(window.substr(0, end + 1), line));
      interrupt.advance(end + 1);
      return true;
    }
  }
  return next_from_carry(line, interrupt);
}

bool LineSplitter::next_from_carry(Line& line, Interrupt& interrupt) {
  const auto unused = [&] { return std::string_view(carry_.data(), carry_.size()).substr(carry_used_); };
  size_t end = unused().find(line_end_, carry_searched_);
  if (end == kNotFound) {
    if (carry_used_ > 0) {
      std::copy(carry_.begin() + carry_used_, carry_.end(), carry_.begin());
      carry_.resize(carry_.size() - carry_used_);
      carry_used_ = 0;
    }
    const std::string_view window = piece_.substr(0, kWindowBytes - carry_.size());
    end = window.find(line_end_);
    const size_t size = end == kNotFound ? window.size() : end + 1;
    if (end != kNotFound) end += carry_.size();
    carry_.append(take(piece_, size), interrupt);
  }
  if (end == kNotFound) {
    carry_searched_ = carry_.size();
    if (carry_.size() < kWindowBytes && (!finished_ || carry_.empty())) return false;
    if (lines_ == 0 && has_carriage_return_line_ends(unused())) {
      line_end_ = '\r';
      end = unused().find(line_end_);
    }
  }
  carry_searched_ = 0;
  carry_used_ += cut(unused().substr(0, end == kNotFound ? end : end + 1), line);
  interrupt.advance(line.text.size() + 1);
  return true;
}

// The window ends with a line end, or is full, or is the rest of the input. Gives how much of it is used.
size_t LineSplitter::cut(std::string_view window, Line& line) {
  std::string_view text = window;
  const bool terminated = text.back() == line_end_;
  const bool partial = !terminated && window.size() == kWindowBytes;
  text.remove_suffix(partial ? kWindowBytes - kPartBytes : terminated);
  const size_t used = text.size() + terminated;
  const bool crlf = !partial && text.ends_with('\r');
  text.remove_suffix(crlf);
  if (!in_line_) ++lines_;
  in_line_ = partial;
  const bool unterminated = !terminated && !partial;
  line = {.text = text, .number = lines_, .crlf = crlf, .partial = partial, .unterminated = unterminated};
  return used;
}

}  // namespace rk::log
