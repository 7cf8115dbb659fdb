#include "core/log/prefix/prefix_cache.h"

#include <functional>

#include "core/log/lines/text.h"

namespace rk::log {

Timestamp PrefixCache::take_first_time(std::string_view& prefix) {
  if (!time_text_.empty() && prefix.starts_with(time_text_)) {
    prefix.remove_prefix(time_text_.size() - 1);
    return time_;
  }
  const std::string_view whole = prefix;
  time_ = is_digit(char_at(prefix, 0)) ? take_time(prefix) : Timestamp{};
  // The byte after a zone's name shows that the time has ended.
  const bool is_closed = time_.zone != 0 && !prefix.empty();
  time_text_ = whole.substr(0, is_closed ? whole.size() - prefix.size() + 1 : 0);
  return time_;
}

const Fields& PrefixCache::read(std::string_view prefix) {
  if (pattern_ != nullptr) return fields_ = pattern_->match(prefix).value_or(Fields{});
  // A log of a few lines is not worth the slots.
  if (guesses_++ < kSlots) return fields_ = guess_fields(prefix);
  slots_.resize(kSlots);
  prefix = prefix.substr(0, kMaxHeadBytes);
  const Timestamp time = take_first_time(prefix);
  Slot& slot = slots_[std::hash<std::string_view>()(prefix) % kSlots];
  if (slot.text != prefix) {
    slot.text = prefix;
    slot.fields = guess_fields(slot.text);
  }
  fields_ = slot.fields;
  if (time && !time.is_before(fields_.time)) fields_.time = time;
  return fields_;
}

}  // namespace rk::log
