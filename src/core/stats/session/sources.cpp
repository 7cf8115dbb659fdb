#include "core/stats/session/sources.h"

#include <algorithm>
#include <cstring>

#include "core/base/ascii.h"
#include "core/base/utf8.h"
#include "core/sql/facts/tags.h"
#include "core/stats/session/routes.h"

namespace rk::stats {
namespace {

// A value is cut to kMaxNameBytes anyway, but its ids and escapes can shrink a lot.
constexpr size_t kMaxReadBytes = 1024;

// Escapes spell UTF-8, and can spell anything. The text around them is in the database's encoding.
bool can_hold(Encoding encoding, std::string_view decoded) {
  for (size_t at = 0; at < decoded.size(); ++at) {
    if (static_cast<signed char>(decoded[at]) > 0) continue;
    const utf8::Character character = utf8::read(decoded.substr(at));
    if (encoding.family() != Encoding::kUtf8 || character.size < 2 || utf8::is_surrogate(character.code))
      return false;
    at += character.size - 1;
  }
  return true;
}

// Eight hexadecimal digits in lower case, or something above 32 bits.
uint64_t read_eight_digits(const char* text) {
  uint64_t bytes;
  std::memcpy(&bytes, text, sizeof bytes);
  const uint64_t is_letter = bytes >> 6 & kEachByte;
  uint64_t digits = (bytes & 0x0F * kEachByte) + 9 * is_letter;
  // Written again, valid digits give the same bytes.
  const uint64_t is_above_nine = (digits + 6 * kEachByte) >> 4 & kEachByte;
  if (digits + '0' * kEachByte + ('a' - '0' - 10) * is_above_nine != bytes ||
      (digits & 0x10 * kEachByte) != 0)
    return UINT64_MAX;
  digits = (digits << 4 | digits >> 8) & 0x00FF00FF00FF00FF;
  digits = (digits << 8 | digits >> 16) & 0x0000FFFF0000FFFF;
  return (digits << 16 | digits >> 32) & UINT32_MAX;
}

// `00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01`, as the W3C defines it.
TraceId trace_id_in(std::string_view traceparent) {
  constexpr size_t kStart = 3, kDigits = 32;
  if (traceparent.size() <= kStart + kDigits || traceparent[kStart - 1] != '-' ||
      traceparent[kStart + kDigits] != '-')
    return {};
  TraceId id{};
  for (size_t quarter = 0; quarter < 4; ++quarter) {
    const uint64_t digits = read_eight_digits(&traceparent[kStart + 8 * quarter]);
    if (digits > UINT32_MAX) return {};
    id[quarter / 2] = id[quarter / 2] << 32 | digits;
  }
  return id;
}

[[gnu::noinline]] void set_tag(Source& source, const SourceKind& kind, const sql::WrittenTag& tag,
                               Encoding encoding, Interrupt& interrupt) {
  char decoded[kMaxReadBytes], pattern[kMaxNameBytes + 1];
  std::string_view value = utf8::cut(tag.value, kMaxReadBytes);
  std::string_view spelled = value;
  if (tag.is_encoded && std::ranges::any_of(value, [](char c) { return c == '%' || c == '\\'; }))
    spelled = {decoded, sql::decode_tag(value, decoded, interrupt)};
  if (spelled.size() == value.size() || can_hold(encoding, spelled)) {
    value = spelled;
  } else if (kind.is_route()) {
    // Its slashes must be decoded for its ids to be found.
    std::replace_if(
        decoded, decoded + spelled.size(), [](signed char c) { return c <= 0; }, '?');
    value = spelled;
  }
  if (kind.is_route()) value = {pattern, write_route_pattern(value, pattern, sizeof pattern)};
  source.set(kind, value, encoding);
}

const Source& recall_tag(RecentTags::Tag& recent, const SourceKind& kind, const sql::WrittenTag& tag,
                         Encoding encoding, Interrupt& interrupt) {
  if (recent.list == kind.list() && recent.is_encoded == tag.is_encoded &&
      std::string_view(recent.written, recent.size) == tag.value)
    return recent.source;
  recent.list = 0;
  set_tag(recent.source, kind, tag, encoding, interrupt);
  recent.is_encoded = tag.is_encoded;
  recent.size = tag.value.copy(recent.written, sizeof recent.written);
  if (recent.size == tag.value.size()) recent.list = kind.list();
  return recent.source;
}

}  // namespace

SourceKind::SourceKind(std::string_view text) : list_(list_of(kSource, text)), is_route_(is_route_key(text)) {
  size_ = text.copy(text_, sizeof text_);
}

void Source::set(const SourceKind& kind, std::string_view name, Encoding encoding) {
  constexpr std::string_view kGap = "...";
  size_t size = kind.text().copy(label_, sizeof label_);
  label_[size++] = '\0';
  name_start_ = size;
  if (name.size() <= kMaxNameBytes) {
    size += name.copy(label_ + size, kMaxNameBytes);
  } else {
    size_t kept = 0;
    while (kept + encoding.char_length(name[kept]) <= kMaxNameBytes - kGap.size())
      kept += encoding.char_length(name[kept]);
    size += name.copy(label_ + size, kept);
    size += kGap.copy(label_ + size, kGap.size());
  }
  size_ = size;
  label_[size] = '\0';
  list_ = kind.list();
  id_ = detail_id(kSource, 0, hash_of(label()));
}

bool TrackedTags::add(std::string_view key) {
  if (std::any_of(kinds, kinds + count, [&](const SourceKind& kind) { return kind.tag_key() == key; }))
    return true;
  if (count == kMaxTrackedTags || key.size() > kMaxNameBytes) return false;
  char text[kTagPrefix.size() + kMaxNameBytes];
  kTagPrefix.copy(text, kTagPrefix.size());
  kinds[count++] = SourceKind({text, kTagPrefix.size() + key.copy(text + kTagPrefix.size(), kMaxNameBytes)});
  hash = mix(hash, hash_of(key));
  return true;
}

void Tags::read(std::string_view text, const TrackedTags& tracked, Encoding encoding, Interrupt& interrupt,
                RecentTags* recent) {
  const auto take_as = [&](std::string_view key, const sql::WrittenTag& tag) {
    for (size_t number = 0; number < tracked.count; ++number) {
      const SourceKind& kind = tracked.kinds[number];
      if (kind.tag_key() != key) continue;
      Source* place = each;
      while (place < each + count && place->list() != kind.list()) ++place;
      count += place == each + count;
      if (recent != nullptr) {
        *place = recall_tag(recent->each[number], kind, tag, encoding, interrupt);
      } else {
        set_tag(*place, kind, tag, encoding, interrupt);
      }
      return true;
    }
    return false;
  };
  const auto take = [&](const sql::WrittenTag& tag) {
    const bool is_trace = tag.key == "traceparent";
    if (is_trace) trace = trace_id_in(tag.value);
    if (take_as(tag.key, tag) || is_trace) return;
    char decoded[3 * kMaxNameBytes];
    if (tag.is_encoded && tag.key.size() <= sizeof decoded && tag.key.find('%') != std::string_view::npos)
      take_as({decoded, sql::decode_tag(tag.key, decoded, interrupt)}, tag);
  };
  if (tracked.count > 0) sql::read_tags(text, interrupt, std::ref(take));
}

void Tags::copy(const Tags& other) {
  trace = other.trace;
  count = other.count;
  std::copy_n(other.each, count, each);
}

uint64_t Tags::id() const {
  uint64_t sum = 0;
  for (const Source& source : sources()) sum += source.id();
  return sum;
}

void Sender::set(const Source& application, const Tags& tags) {
  id_ = id_of(application, tags);
  size_ = 0;
  const auto add_field = [&](std::string_view text) {
    if (size_ + 1 + text.size() > sizeof label_) return;
    label_[size_++] = '\0';
    size_ += text.copy(label_ + size_, text.size());
  };
  add_field(application.name());
  for (const Source& tag : tags.sources()) add_field(tag.label().substr(kTagPrefix.size()));
}

}  // namespace rk::stats
