// Bytes that arrive in pieces. Sources wrap one another: a file, its decompression, its encoding.
#pragma once

#include <cstdint>
#include <ctime>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace rk::cli {

inline constexpr size_t kPieceBytes = 128 << 10;

class Source {
 public:
  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  // The next piece, valid until the next call. Empty at the end. Throws InputError.
  virtual std::string_view read() = 0;
};

class File final : public Source {
 public:
  // "-" is standard input.
  explicit File(const std::string& path);
  ~File() override;

  std::string_view read() override;

  // For a file that can be read in any order.
  std::optional<int> seekable_descriptor() const;
  uint64_t position() const;
  // For a pipe, now.
  time_t modified() const;

 private:
  int descriptor_;
  bool is_standard_input_;
  bool has_ended_ = false;
  uint64_t bytes_read_ = 0;
  std::string buffer_;
};

// Shows how a source starts, and then gives all of it. A failure waits until the bytes before it were read.
class Lookahead final : public Source {
 public:
  Lookahead(Source& source, const std::function<bool(std::string_view)>& is_enough);
  Lookahead(Source& source, size_t size)
      : Lookahead(source, [size](std::string_view start) { return start.size() >= size; }) {}

  std::string_view start() const { return start_; }
  void skip(size_t size) { start_.erase(0, size); }

  std::string_view read() override;

 private:
  Source& source_;
  std::string start_;
  bool has_given_start_ = false;
  bool has_ended_ = false;
  std::exception_ptr failure_;
};

}  // namespace rk::cli
