#include "core/sql/folds/engine/memo.h"

#include <algorithm>
#include <cstring>

namespace rk::sql {

// Nothing polls for an interrupt during a turn, so a host that never returns cannot keep the memo.
class Memo::Turn {
 public:
  explicit Turn(Memo& memo)
      : memo_(memo), is_ours_(!memo.is_in_use_.test_and_set(std::memory_order_acquire)) {}
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() {
    if (is_ours_) memo_.is_in_use_.clear(std::memory_order_release);
  }

  explicit operator bool() const { return is_ours_; }

 private:
  Memo& memo_;
  const bool is_ours_;
};

Memo& Memo::shared() {
  static constinit Memo memo;
  return memo;
}

Memo::Set& Memo::set_of(const Key& key) {
  // 2^64 divided by the golden ratio, which spreads nearby numbers over the high bits.
  constexpr uint64_t kSpread = 0x9E3779B97F4A7C15;
  return sets_[(key.hash + key.folds) * kSpread >> (64 - kSetBits)];
}

std::optional<uint64_t> Memo::find(const Key& key, Output& folded) {
  const Turn turn(*this);
  if (!turn) return std::nullopt;
  for (const Slot& slot : set_of(key)) {
    if (slot.hash != key.hash || slot.expiry == 0 || slot.expiry < written_) continue;
    const char* const entry = ring_ + slot.expiry % kRingBytes;
    Header header;
    std::memcpy(&header, entry, sizeof header);
    const std::string_view text(entry + sizeof header, header.text_size);
    if (header.folds != key.folds || text != key.text) continue;
    std::memcpy(folded.room(header.folded_size), text.end(), header.folded_size);
    folded.move_to({header.folded_size, 0});
    return header.fingerprint;
  }
  return std::nullopt;
}

void Memo::add(const Key& key, std::string_view folded, uint64_t fingerprint) {
  if (key.text.size() + folded.size() > kMaxEntryBytes) return;
  const Turn turn(*this);
  if (!turn) return;
  const Header header{fingerprint, key.folds, static_cast<uint32_t>(key.text.size()),
                      static_cast<uint32_t>(folded.size())};
  char* const entry = ring_ + written_ % kRingBytes;
  std::memcpy(entry, &header, sizeof header);
  char* const end = std::ranges::copy(folded, std::ranges::copy(key.text, entry + sizeof header).out).out;
  *std::ranges::min_element(set_of(key), {}, &Slot::expiry) = {key.hash, written_ + kRingBytes};
  // After an entry that ran into the spare bytes, the next one starts the ring again.
  written_ += std::min(end, ring_ + kRingBytes) - entry;
}

void Memo::forget_all() {
  if (const Turn turn(*this); turn) written_ += kRingBytes;
}

}  // namespace rk::sql
