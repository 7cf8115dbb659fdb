// What every extern "C" function is made of. Not installed.
#pragma once

#include <cstring>
#include <span>
#include <string_view>

#include "core/base/encoding.h"
#include "core/base/interrupt.h"
#include "rk_fingerprint/common.h"

namespace rk::abi {

// Call only while an exception is being handled.
rk_status status_of_current_exception() noexcept;

// Runs work(Interrupt&), and turns whatever it throws into a status.
template <class Work>
rk_status guarded(const rk_host* host, Work&& work) noexcept {
  try {
    Interrupt interrupt = host != nullptr ? Interrupt(host->should_stop, host->context) : Interrupt();
    work(interrupt);
    return RK_OK;
  } catch (...) {
    return status_of_current_exception();
  }
}

inline std::string_view view(rk_bytes bytes) { return {bytes.data, bytes.size}; }

Encoding encoding_of(rk_encoding encoding);

// A copy in the host's memory. Never null, even when empty.
void* copy_bytes_to_host(const void* data, size_t size, const rk_host* host, Interrupt& interrupt);

template <class T>
T* copy_to_host(std::span<const T> values, const rk_host* host, Interrupt& interrupt) {
  return static_cast<T*>(copy_bytes_to_host(values.data(), values.size_bytes(), host, interrupt));
}

inline rk_bytes copy_to_host(std::string_view text, const rk_host* host, Interrupt& interrupt) {
  return {copy_to_host(std::span(text), host, interrupt), text.size()};
}

}  // namespace rk::abi
