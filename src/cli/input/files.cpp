#include "cli/input/files.h"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <set>

#include "cli/input/own_output.h"

namespace rk::cli {
namespace {

namespace fs = std::filesystem;

class Walk {
 public:
  Walk(Argument& argument, Messages& messages) : argument_(argument), messages_(messages) {}

  void add_folder(const std::string& folder) {
    std::error_code error;
    std::vector<std::string> paths;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
      paths.push_back(entry->path());
    }
    if (error) fail(folder, error.message());
    std::ranges::sort(paths);
    for (const std::string& path : paths) add(path);
  }

 private:
  void add(const std::string& path) {
    struct stat status {};
    if (lstat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode)) return add_folder(path);
    if (stat(path.c_str(), &status) != 0) return fail(path, std::strerror(errno));
    if (!S_ISREG(status.st_mode) || !seen_.emplace(status.st_dev, status.st_ino).second) return;
    if (is_same_file(path, "/dev/stdout") || is_own_output(path)) return;
    argument_.paths.push_back(path);
    argument_.bytes += status.st_size;
  }

  void fail(const std::string& path, const std::string& cause) {
    messages_.error(path + ": " + cause);
    argument_.has_failed = true;
  }

  Argument& argument_;
  Messages& messages_;
  std::set<std::pair<dev_t, ino_t>> seen_;
};

}  // namespace

Argument list_files(const std::string& path, Messages& messages) {
  Argument argument;
  argument.name = name_of(path);
  struct stat status {};
  const bool exists = path != "-" && stat(path.c_str(), &status) == 0;
  if (exists && S_ISDIR(status.st_mode)) {
    Walk(argument, messages).add_folder(path);
  } else {
    argument.paths = {path};
    argument.bytes = exists ? status.st_size : 0;
  }
  return argument;
}

}  // namespace rk::cli
