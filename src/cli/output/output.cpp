#include "cli/output/output.h"

#include <sys/ioctl.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace rk::cli {

void Output::flush() {
  if (std::fwrite(buffer_.data(), 1, buffer_.size(), file_) != buffer_.size() || std::fflush(file_) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  }
  buffer_.clear();
}

size_t Output::columns() const {
  if (const char* stated = std::getenv("COLUMNS")) {
    if (const long columns = std::strtol(stated, nullptr, 10); columns > 0) return columns;
  }
  winsize window{};
  return ioctl(fileno(file_), TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
}

}  // namespace rk::cli
