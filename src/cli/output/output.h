#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace rk::cli {

// A buffered stream whose failures throw, so that a full disk is not taken for success.
class Output {
 public:
  explicit Output(FILE* file) : file_(file) {}

  Output& operator<<(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= kFlushBytes) flush();
    return *this;
  }

  void flush();

  // Of the terminal, or as COLUMNS says. 0 if lines may have any length.
  size_t columns() const;

 private:
  static constexpr size_t kFlushBytes = 64 << 10;

  FILE* file_;
  std::string buffer_;
};

}  // namespace rk::cli
