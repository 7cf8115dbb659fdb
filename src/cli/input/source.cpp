#include "cli/input/source.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "cli/errors.h"

namespace rk::cli {

File::File(const std::string& path)
    : descriptor_(STDIN_FILENO), is_standard_input_(path == "-"), buffer_(kPieceBytes, '\0') {
  if (!is_standard_input_) descriptor_ = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) throw InputError(std::strerror(errno));
}

File::~File() {
  if (!is_standard_input_) close(descriptor_);
}

std::string_view File::read() {
  // A terminal would wait for more after the end.
  if (has_ended_) return {};
  ssize_t size = 0;
  while ((size = ::read(descriptor_, buffer_.data(), buffer_.size())) < 0) {
    if (errno != EINTR) throw InputError(std::strerror(errno));
  }
  has_ended_ = size == 0;
  bytes_read_ += size;
  return {buffer_.data(), static_cast<size_t>(size)};
}

std::optional<int> File::seekable_descriptor() const {
  struct stat status {};
  if (is_standard_input_ || fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return descriptor_;
}

time_t File::modified() const {
  struct stat status {};
  return fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode) ? status.st_mtime : std::time(nullptr);
}

uint64_t File::position() const {
  const off_t offset = lseek(descriptor_, 0, SEEK_CUR);
  return offset < 0 ? bytes_read_ : offset;
}

Lookahead::Lookahead(Source& source, const std::function<bool(std::string_view)>& is_enough)
    : source_(source) {
  try {
    while (!has_ended_ && !is_enough(start_)) {
      const std::string_view piece = source.read();
      start_ += piece;
      has_ended_ = piece.empty();
    }
  } catch (const InputError&) {
    failure_ = std::current_exception();
  }
}

std::string_view Lookahead::read() {
  if (!std::exchange(has_given_start_, true) && !start_.empty()) return start_;
  if (failure_) std::rethrow_exception(failure_);
  return has_ended_ ? std::string_view() : source_.read();
}

}  // namespace rk::cli
