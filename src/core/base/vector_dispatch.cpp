// The few functions that Highway's headers expect from libhwy. That library is not linked: as it loads,
// version 1.0.3 calibrates a timer for milliseconds in each backend, and dies where there is no RDTSCP, as
// under valgrind.
#include "core/base/vector_config.h"

#include <hwy/highway.h>
#include <hwy/targets.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>

// These functions are Highway's internals, so a newer release may expect others, or more of a processor.
#define RK_HIGHWAY_VERSION (HWY_MAJOR * 10000 + HWY_MINOR * 100 + HWY_PATCH)
#if RK_HIGHWAY_VERSION < 10003
#error "rk_fingerprint needs Highway 1.0.3 or later"
#elif RK_HIGHWAY_VERSION >= 10500 && !defined(RK_UNTESTED_HIGHWAY)
#error "rk_fingerprint was tested with Highway 1.0.3 to 1.4. Try this one with CPPFLAGS=-DRK_UNTESTED_HIGHWAY"
#endif

namespace hwy {
namespace {

std::atomic<int64_t> forced_targets;

int64_t detect_targets() {
  int64_t targets = HWY_ENABLED_BASELINE;
#if HWY_ARCH_X86_64
  // These also ask whether the operating system saves the wider registers.
#define RK_HAS(feature) __builtin_cpu_supports(feature)
  __builtin_cpu_init();
  if (!(RK_HAS("sse4.2") && RK_HAS("popcnt") && RK_HAS("pclmul") && RK_HAS("aes"))) return targets;
  targets |= HWY_SSE4;
  if (!(RK_HAS("avx2") && RK_HAS("bmi") && RK_HAS("bmi2") && RK_HAS("fma"))) return targets;
  targets |= HWY_AVX2;
  if (!(RK_HAS("avx512vl") && RK_HAS("avx512dq") && RK_HAS("avx512bw") && RK_HAS("avx512cd"))) return targets;
  targets |= HWY_AVX3;
  if (RK_HAS("avx512vbmi") && RK_HAS("avx512vbmi2") && RK_HAS("avx512vnni") && RK_HAS("avx512bitalg") &&
      RK_HAS("avx512vpopcntdq") && RK_HAS("vpclmulqdq") && RK_HAS("gfni")) {
    targets |= HWY_AVX3_DL;
  }
#undef RK_HAS
#endif
  return targets;
}

}  // namespace

int64_t SupportedTargets() {
  const int64_t forced = forced_targets;
  return forced != 0 ? forced : detect_targets();
}

ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

void SetSupportedTargetsForTest(int64_t targets) {
  forced_targets = targets;
  GetChosenTarget().DeInit();
}

// Only the assertions of debug builds call this.
void Abort(const char* file, int line, const char* format, ...) {
  std::fprintf(stderr, "%s:%d: %s\n", file, line, format);
  std::abort();
}

}  // namespace hwy
