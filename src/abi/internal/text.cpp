#include "abi/internal/text.h"

#include "abi/boundary.h"
#include "core/base/utf8.h"
#include "core/log/lines/timestamp.h"

using rk::abi::view;

size_t rk_read_utf8(rk_bytes text, uint32_t* code) noexcept {
  const rk::utf8::Character character = rk::utf8::read(view(text));
  *code = character.code;
  return rk::utf8::is_surrogate(character.code) ? 0 : character.size;
}

rk_bytes rk_cut_utf8(rk_bytes text, size_t size) noexcept {
  return {text.data, rk::utf8::cut(view(text), size).size()};
}

rk_log_clock rk_read_time(rk_bytes text, int64_t* time, int32_t* utc_offset) noexcept {
  const rk::log::Timestamp read = rk::log::typed_time(view(text));
  *time = read.microseconds;
  *utc_offset = read.utc_offset;
  return static_cast<rk_log_clock>(read.clock);
}
