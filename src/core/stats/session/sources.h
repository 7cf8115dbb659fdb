// Who sent a call.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "core/base/encoding.h"
#include "core/base/interrupt.h"
#include "core/stats/model/details.h"

namespace rk::stats {

inline constexpr size_t kMaxNameBytes = 63;
inline constexpr size_t kMaxTrackedTags = 8;
// The user, the application and the schema too.
inline constexpr size_t kMaxSources = kMaxTrackedTags + 3;

inline constexpr std::string_view kUserKind = "user", kApplicationKind = "application",
                                  kSchemaKind = "schema";
inline constexpr std::string_view kTagPrefix = "tag:";

// Such as `user`, or `tag:route`.
class SourceKind {
 public:
  SourceKind() = default;
  // Of at most kTagPrefix and kMaxNameBytes.
  explicit SourceKind(std::string_view text);

  std::string_view text() const { return {text_, size_}; }
  std::string_view tag_key() const { return {text_ + kTagPrefix.size(), size_ - kTagPrefix.size()}; }
  uint32_t list() const { return list_; }
  bool is_route() const { return is_route_; }

 private:
  uint32_t list_ = 0;
  uint8_t size_ = 0;
  bool is_route_ = false;
  char text_[kTagPrefix.size() + kMaxNameBytes] = {};
};

class Source {
 public:
  // A long name is cut, and ends in three dots.
  void set(const SourceKind& kind, std::string_view name, Encoding encoding);

  uint64_t id() const { return id_; }
  uint32_t list() const { return list_; }
  std::string_view label() const { return {label_, size_}; }
  std::string_view name() const { return label().substr(name_start_); }
  bool is_named(const char* name) const { return std::strcmp(label_ + name_start_, name) == 0; }
  Mention mention() const { return {kSource, list_, id_, 0, label()}; }

 private:
  uint64_t id_;
  uint32_t list_;
  uint8_t size_;
  uint8_t name_start_;
  char label_[kTagPrefix.size() + 2 * (kMaxNameBytes + 1)];  // It ends in a zero byte.
};

// rk_fingerprint.track_tags.
struct TrackedTags {
  // False if there are too many, or the key is too long.
  bool add(std::string_view key);

  uint64_t hash = 0;
  uint8_t count = 0;
  SourceKind kinds[kMaxTrackedTags];
};

using TraceId = std::array<uint64_t, 2>;

// The last value of each tracked tag. The queries of one request have the same, which are then decoded once.
struct RecentTags {
  struct Tag {
    uint32_t list = 0;
    bool is_encoded = false;
    uint8_t size = 0;
    char written[122] = {};
    Source source{};
  };

  Tag each[kMaxTrackedTags];
};

struct Tags {
  // Adds those in the comments of `text`. Of equal keys the last counts. `recent` only saves time.
  void read(std::string_view text, const TrackedTags& tracked, Encoding encoding, Interrupt& interrupt,
            RecentTags* recent = nullptr);
  void copy(const Tags& other);
  void clear() { count = 0, trace = {}; }

  std::span<const Source> sources() const { return {each, count}; }
  uint64_t id() const;

  TraceId trace;  // From `traceparent`, or zeros.
  uint8_t count;
  Source each[kMaxTrackedTags];
};

// An application and its tags, as the end of a label. Tags that do not fit are left out.
class Sender {
 public:
  static uint64_t id_of(const Source& application, const Tags& tags) {
    return mix(application.id(), tags.id());
  }

  void set(const Source& application, const Tags& tags);

  uint64_t id() const { return id_; }
  // With an empty state.
  std::string_view label() const { return {label_, size_}; }

 private:
  uint64_t id_ = 0;
  uint8_t size_ = 0;
  char label_[247] = {};
};

}  // namespace rk::stats
