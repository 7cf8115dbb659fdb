#include "cli/output/output.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

namespace rk::cli {

Output::Output(std::optional<std::string> path) : path_(std::move(path)) {
  if (!path_) return;
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::absolute(*path_, ignored).parent_path();
  const bool can_write =
      access(path_->c_str(), W_OK) == 0 || (errno == ENOENT && access(folder.c_str(), W_OK) == 0);
  const int cause = !can_write ? errno : std::filesystem::is_directory(*path_, ignored) ? EISDIR : 0;
  if (cause != 0) throw std::system_error(cause, std::generic_category(), "cannot write " + *path_);
}

void Output::flush() {
  if (buffer_.empty()) return;
  if (path_ && !file_) file_.reset(std::fopen(path_->c_str(), "w"));
  FILE* file = path_ ? file_.get() : stdout;
  if (file == nullptr || std::fwrite(buffer_.data(), 1, buffer_.size(), file) != buffer_.size() ||
      std::fflush(file) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
  }
  buffer_.clear();
}

size_t Output::columns() const {
  if (const char* stated = std::getenv("COLUMNS")) {
    if (const long columns = std::strtol(stated, nullptr, 10); columns > 0) return columns;
  }
  winsize window{};
  return !path_ && ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
}

}  // namespace rk::cli
