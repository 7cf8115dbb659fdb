#include "core/base/buffer.h"

#ifdef __linux__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace rk {

void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] size_t size) {
#ifdef __linux__
  constexpr size_t kMinBytes = size_t{8} << 20;
  if (size < kMinBytes) return;
  // All of the block's mapping, header included: realloc would have to copy one that the advice had split.
  const size_t into_page = reinterpret_cast<uintptr_t>(block) % sysconf(_SC_PAGESIZE);
  madvise(static_cast<char*>(block) - into_page, into_page + malloc_usable_size(block), MADV_HUGEPAGE);
#endif
}

}  // namespace rk
