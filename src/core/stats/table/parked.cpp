// Each update is followed by its mentions, and those by their labels. Of their views only the sizes count.
#include "core/stats/table/parked.h"

#include <cassert>
#include <cstring>

namespace rk::stats {

bool Parked::park(const Update& update) {
  assert(update.mentions.size() <= kMaxMentions);
  size_t size = size_;
  const auto write = [&](const void* data, size_t bytes) {
    if (bytes > 0 && size + bytes <= sizeof bytes_) std::memcpy(bytes_ + size, data, bytes);
    size += bytes;
  };
  write(&update, sizeof update);
  write(update.mentions.data(), update.mentions.size_bytes());
  for (const Mention& mention : update.mentions) write(mention.label.data(), mention.label.size());
  if (size <= sizeof bytes_) size_ = size;
  return size <= sizeof bytes_;
}

void Parked::deliver(Tables& tables, bool waits) {
  size_t done = 0;
  for (size_t at = 0; at < size_; done = at) {
    Update update;
    Mention mentions[kMaxMentions];
    std::memcpy(&update, bytes_ + at, sizeof update);
    std::memcpy(mentions, bytes_ + at + sizeof update, update.mentions.size_bytes());
    at += sizeof update + update.mentions.size_bytes();
    update.mentions = {mentions, update.mentions.size()};
    for (Mention& mention : std::span(mentions, update.mentions.size())) {
      mention.label = {reinterpret_cast<const char*>(bytes_ + at), mention.label.size()};
      at += mention.label.size();
    }
    if (waits) {
      tables.of(update.key).add(update);
    } else if (!tables.of(update.key).try_add(update)) {
      break;
    }
  }
  std::memmove(bytes_, bytes_ + done, size_ - done);
  size_ = size_ - done;
}

}  // namespace rk::stats
