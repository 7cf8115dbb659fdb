#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace rk::cli {

// A buffered stream whose failures throw, so that a full disk is not taken for success.
class Output {
 public:
  // Standard output without a path. The file is not touched until there is something to write, so that a run
  // that fails leaves the last report in place.
  explicit Output(std::optional<std::string> path);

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

  std::optional<std::string> path_;
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
  std::string buffer_;
};

}  // namespace rk::cli
