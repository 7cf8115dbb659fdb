#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <new>
#include <string_view>

namespace rk::testing {

// Places text against an unreadable page, so that a load past either end crashes even without a sanitizer.
class GuardedText {
 public:
  explicit GuardedText(size_t capacity) : size_((capacity / page_ + 3) * page_) {
    void* mapped = mmap(nullptr, size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) throw std::bad_alloc();
    pages_ = static_cast<char*>(mapped);
    mprotect(pages_ + page_, size_ - 2 * page_, PROT_READ | PROT_WRITE);
  }
  GuardedText(const GuardedText&) = delete;
  GuardedText& operator=(const GuardedText&) = delete;
  ~GuardedText() { munmap(pages_, size_); }

  std::string_view at_end(std::string_view text) { return place(text, pages_ + size_ - page_ - text.size()); }
  std::string_view at_start(std::string_view text) { return place(text, pages_ + page_); }

 private:
  static std::string_view place(std::string_view text, char* start) {
    std::copy(text.begin(), text.end(), start);
    return {start, text.size()};
  }

  const size_t page_ = sysconf(_SC_PAGESIZE);
  const size_t size_;
  char* pages_;
};

}  // namespace rk::testing
