#include "abi/boundary.h"

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <new>
#include <string>

namespace rk::abi {
namespace {

thread_local char last_error[512];

rk_status fail(rk_status status, const char* message) noexcept {
  std::snprintf(last_error, sizeof last_error, "%s", message);
  return status;
}

}  // namespace

rk_status status_of_current_exception() noexcept {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return fail(RK_OUT_OF_MEMORY, "out of memory");
  } catch (const Interrupted&) {
    return fail(RK_INTERRUPTED, "interrupted");
  } catch (const InvalidArgument& error) {
    return fail(RK_INVALID_ARGUMENT, error.what());
  } catch (const LimitExceeded& error) {
    return fail(RK_LIMIT_EXCEEDED, error.what());
  } catch (const std::exception& error) {
    return fail(RK_INTERNAL_ERROR, error.what());
  } catch (...) {
    return fail(RK_INTERNAL_ERROR, "unknown exception");
  }
}

Encoding encoding_of(rk_encoding encoding) {
  if (static_cast<unsigned>(encoding) > RK_ENCODING_MULE) {
    throw InvalidArgument("unknown encoding " + std::to_string(encoding));
  }
  return Encoding(static_cast<Encoding::Family>(encoding));
}

void* copy_bytes_to_host(const void* data, size_t size, const rk_host* host, Interrupt& interrupt) {
  const bool host_allocates = host != nullptr && host->allocate != nullptr;
  void* copy = host_allocates ? host->allocate(host->context, size) : std::malloc(size + 1);
  if (copy == nullptr) throw std::bad_alloc();
  std::unique_ptr<void, decltype(&std::free)> freed_if_interrupted(host_allocates ? nullptr : copy,
                                                                   std::free);
  interrupt.in_slices(size, [&](size_t from, size_t to) {
    std::memcpy(static_cast<char*>(copy) + from, static_cast<const char*>(data) + from, to - from);
  });
  return host_allocates ? copy : freed_if_interrupted.release();
}

}  // namespace rk::abi

const char* rk_last_error() noexcept { return rk::abi::last_error; }
