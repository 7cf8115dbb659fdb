#include "core/similarity/large_array.h"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

namespace rk::similarity {
namespace {

constexpr size_t kPageBytes = 4096;
constexpr size_t kHugePageBytes = size_t{2} << 20;

}  // namespace

ZeroedBlock::ZeroedBlock(size_t bytes) {
  if (bytes < kHugePageBytes / 2) {
    data_ = std::calloc(bytes + (bytes == 0), 1);
    if (data_ == nullptr) throw std::bad_alloc();
    return;
  }
  // Linux aligns a mapping to huge pages when its size is a multiple of them.
  const size_t rounded = (bytes + kHugePageBytes - 1) / kHugePageBytes * kHugePageBytes;
  void* mapped = mmap(nullptr, rounded, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  madvise(mapped, rounded, MADV_HUGEPAGE);
#endif
  data_ = mapped;
  mapped_bytes_ = rounded;
}

ZeroedBlock::~ZeroedBlock() {
  if (mapped_bytes_ != 0) {
    munmap(data_, mapped_bytes_);
  } else {
    std::free(data_);
  }
}

void ZeroedBlock::fault_in(Interrupt& interrupt) {
  for (size_t offset = 0; offset < mapped_bytes_; offset += kPageBytes) {
    static_cast<volatile uint8_t*>(data_)[offset] = 0;
    interrupt.advance(kPageBytes);
  }
}

}  // namespace rk::similarity
