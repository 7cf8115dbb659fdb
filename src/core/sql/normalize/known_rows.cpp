#include "core/sql/normalize/known_rows.h"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "core/sql/normalize/plain_items.h"

namespace rk::sql {
namespace {

// What these come to depends only on the kinds and texts of the item's tokens. None of them starts a clause,
// after which the number of a plain item could stay, or reads the bytes next to it, as a placeholder does.
constexpr KindSet kOutlined = [] {
  using enum Kind;
  return KindSet{kNumber, kString, kParameter,    kOpen,         kClose, kOpenBracket, kCloseBracket,
                 kComma,  kDot,    kDoubleColon,  kSign,         kStar,  kOperator,    kQuotedName,
                 kName,   kDate,   kModifiedType, kTemporalType, kTime,  kZone,        kWith,
                 kArray,  kAs,     kCast,         kBoolean,      kNull,  kNiladic,     kNiladicTime};
}();

// Stand-ins, of kinds that are not outlined.
constexpr Kind kPlainItems = Kind::kValues;
constexpr Kind kPlainArray = Kind::kIn;
static_assert(!kOutlined.has(kPlainItems) && !kOutlined.has(kPlainArray));

}  // namespace

// Both are false once the outline is full.
inline bool KnownRows::Outline::add(Kind kind, uint16_t number) {
  if (size_ > kMaxBytes) return false;
  bytes_[size_] = static_cast<char>(kind);
  std::memcpy(bytes_ + size_ + sizeof kind, &number, sizeof number);
  size_ += sizeof kind + sizeof number;
  return true;
}

inline bool KnownRows::Outline::add(const Token& token) {
  // A number keeps its text, since it may be a type's modifier.
  const size_t size = is_any(token.kind, Kind::kString, Kind::kParameter) ? 0 : token.text.size();
  if (size > TokenBatch::kLongestText || !add(token.kind, size)) return false;
  std::memcpy(bytes_ + size_, token.begin(), TokenBatch::kLongestText);
  size_ += size;
  return true;
}

// Gives the index of the comma or bracket after the item, or 0 if it is empty or cannot be outlined.
inline size_t KnownRows::Outline::read_other_item(const TokenBatch& batch, size_t first) {
  size_t index = first;
  if (batch.kinds[index] == Kind::kArray && batch.kinds[index + 1] == Kind::kOpenBracket) {
    const PlainItems items = read_plain_items(batch.kinds, index + 2, false);
    if (items.count > 0 && batch.kinds[items.end] == Kind::kCloseBracket) {
      if (!add(kPlainArray, 0)) return 0;
      index = items.end + 1;
    }
  }
  for (size_t depth = 0;; ++index) {
    const Kind kind = batch.kinds[index];
    if (depth == 0 && (kind == Kind::kComma || is_closer(kind))) return index > first ? index : 0;
    if (!kOutlined.has(kind) || !add(batch.token(index))) return 0;
    depth += is_opener(kind);
    depth -= is_closer(kind);
  }
}

inline size_t KnownRows::Outline::read(const TokenBatch& batch, size_t opener) {
  size_ = 0;
  bool has_values = false;  // A row without any is never dropped.
  size_t index = opener;
  do {
    const PlainItems items = read_plain_items(batch.kinds, index + 1, true);
    has_values |= items.count > 0;
    if (!add(kPlainItems, items.count)) return 0;
    index = items.end;
    if (items.count == 0 || batch.kinds[index] == Kind::kComma)
      index = read_other_item(batch, index + (items.count > 0));
  } while (index != 0 && batch.kinds[index] == Kind::kComma);
  return has_values && index != 0 && batch.kinds[index] == Kind::kClose ? index : 0;
}

size_t KnownRows::end_if_repeat(const TokenBatch& batch, size_t index) {
  assert(batch.kinds[index] == Kind::kOpen);
  const size_t spare = added_ % std::size(outlines_);
  const size_t end = outlines_[spare].read(batch, index);
  if (end == 0) return index;
  for (size_t known = 0; known < std::min(added_, std::size(outlines_)); ++known) {
    if (known != spare && outlines_[known].bytes() == outlines_[spare].bytes()) return end;
  }
  ++added_;
  return index;
}

}  // namespace rk::sql
