#include "core/log/formats/sources.h"

#include "core/log/lines/text.h"

namespace rk::log {

size_t Source::bytes() const {
  return gathered.capacity() + stderr_format.bytes() + json.bytes() + (csv ? csv->bytes() : 0) +
         newest_first.bytes();
}

Source& Sources::inner(const Source& outer, uint64_t stream) {
  // The depth leads, so that outer sources are closed first. No source can be its own inner one.
  const int depth = outer.depth + 1;
  const uint64_t key = static_cast<uint64_t>(depth) << 60 | mixed(outer.key, stream) >> 4;
  const auto [slot, is_new] = inner_.try_emplace(key, recorder_, prefixes_, line_field_, key, depth);
  new_sources_ += is_new;
  keep_open(slot->second);
  return slot->second;
}

Source* Sources::find(uint64_t key) {
  const auto slot = inner_.find(key);
  return slot != inner_.end() ? &slot->second : nullptr;
}

void Sources::close(Source& source, bool at_end) {
  source.newest_first.give_up(recorder_);
  const bool in_record = source.is_in_csv_record();
  recorder_.summary().cut_short |= at_end && (source.is_gathering || source.json.is_open() || in_record);
  if (source.is_gathering) {
    if (is_blank(char_at(source.gathered.view(), 0))) source.stderr_format.lose_part();
    recorder_.not_understood(source.first_part.number, source.gathered.view());
  }
  if (source.json.is_open()) source.json.abandon();
  if (in_record) source.csv->abandon();
  source.stderr_format.finish();
}

void Sources::close_idle(const std::function<void(const Source&)>& before_closing) {
  // Sources that are in use may hold one longest entry and a little more between them.
  size_t room = 3 * recorder_.max_line_bytes() + kPeriodBytes;
  for (auto slot = inner_.begin(); slot != inner_.end();) {
    Source& source = slot->second;
    recorder_.interrupt().advance();
    if (source.last_period == period_ && source.bytes() <= room) {
      room -= source.bytes();
      ++slot;
      continue;
    }
    if (source.last_period == period_) source.stderr_format.lose_part();
    before_closing(source);
    close(source, false);
    slot = inner_.erase(slot);
  }
  ++period_;
  bytes_in_period_ = new_sources_ = 0;
}

void Sources::finish() {
  close(input_, true);
  for (auto& [key, source] : inner_) close(source, true);
  inner_.clear();
}

}  // namespace rk::log
