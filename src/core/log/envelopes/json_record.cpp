#include "core/log/envelopes/json_record.h"

// Its stack adds to a null pointer to find that it needs a first block, which clang's sanitizer would report.
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("pointer-overflow"))), apply_to = function)
#endif
#include <rapidjson/reader.h>
#ifdef __clang__
#pragma clang attribute pop
#endif

#include <array>
#include <cstdlib>
#include <new>
#include <utility>

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

// RapidJSON's own allocator does not check for a failure.
struct CheckedAllocator {
  [[maybe_unused]] static constexpr bool kNeedFree = true;

  static void* Realloc(void* block, size_t /*old_size*/, size_t size) {
    void* grown = std::realloc(block, size + 1);
    if (grown == nullptr) throw std::bad_alloc();
    return grown;
  }
  static void Free(void* block) { std::free(block); }
};

// Decodes strings in place, as rapidjson::InsituStringStream does, but can be interrupted.
class InPlaceStream {
 public:
  using Ch = char;

  InPlaceStream(char* text, Interrupt& interrupt) : start_(text), read_(text), interrupt_(&interrupt) {}

  char Peek() const { return *read_; }
  char Take() {
    if (reinterpret_cast<uintptr_t>(read_) % Interrupt::kUnitsPerPoll == 0) [[unlikely]] {
      interrupt_->poll();
    }
    return *read_++;
  }
  size_t Tell() const { return read_ - start_; }
  char* PutBegin() { return write_ = read_; }
  void Put(char c) { *write_++ = c; }
  size_t PutEnd(const char* begin) const { return write_ - begin; }
  void Flush() {}

 private:
  char* start_;
  char* read_;
  char* write_ = nullptr;
  Interrupt* interrupt_;
};

}  // namespace
}  // namespace rk::log

// The parser finds the start of a number in the original of a stream that it has copied.
template <>
struct rapidjson::StreamTraits<rk::log::InPlaceStream> {
  static constexpr int copyOptimization = 1;
};

namespace rk::log {
namespace {

bool names_next_value(std::string_view name) { return is_any(name, "field", "key", "name"); }

class Collector : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Collector> {
 public:
  Collector(const JsonText& json, std::vector<FieldValue>& values) : json_(json), values_(values) {}

  bool Default() { return true; }

  bool Key(const char* name, size_t size, bool /*copy*/) {
    level().name = {name, size};
    key_end_ = const_cast<char*>(name) + size;
    if (level().name == "value" && !values_.empty() && values_.back().object == level().object &&
        names_next_value(values_.back().name)) {
      level().name = values_.back().value.text;
    }
    return true;
  }

  bool String(const char* text, size_t size, bool /*copy*/) {
    constexpr size_t kMaxValues = 1024;
    const bool is_cut =
        !json_.cut_strings.empty() &&
        std::ranges::binary_search(json_.cut_strings, static_cast<size_t>(text - json_.buffer));
    const RecordField field = depth_ == 0 && arrays_ == 0 ? RecordField::kPayload : field_named(level().name);
    if (values_.size() < kMaxValues) {
      values_.push_back({field,
                         level().name,
                         depth_ > 0 ? levels_[depth_ - 1].name : "",
                         {{text, size}, is_cut},
                         depth_,
                         level().object,
                         level().name.empty() ? index_++ : 0});
    }
    return true;
  }

  // journald writes a message that is not UTF-8 as an array of bytes. They take less room than their numbers.
  bool RawNumber(const char* text, size_t size, bool copy) {
    if (bytes_end_ == nullptr) return String(text, size, copy);
    const char byte = static_cast<char>(integer_of({text, size}));
    *bytes_end_++ = byte;
    return true;
  }

  bool StartArray() {
    if (bytes_end_ != nullptr) return false;
    ++arrays_;
    bytes_end_ = level().name == "MESSAGE" ? key_end_ : nullptr;
    return true;
  }

  bool EndArray(size_t /*count*/) {
    --arrays_;
    if (bytes_end_ == nullptr) return true;
    const size_t size = std::exchange(bytes_end_, nullptr) - key_end_;
    return size == 0 || String(key_end_, size, false);
  }

  bool StartObject() {
    if (bytes_end_ != nullptr || ++depth_ == levels_.size()) return false;
    level() = {{}, ++objects_};
    return true;
  }

  bool EndObject(size_t /*count*/) {
    --depth_;
    return true;
  }

 private:
  struct Level {
    std::string_view name;  // The last key.
    size_t object;
  };

  Level& level() { return levels_[depth_]; }

  const JsonText& json_;
  std::vector<FieldValue>& values_;
  std::array<Level, 66> levels_{};
  size_t depth_ = 0;
  size_t arrays_ = 0;
  size_t objects_ = 0;
  size_t index_ = 0;
  char* key_end_ = nullptr;
  char* bytes_end_ = nullptr;
};

}  // namespace

bool parse_json_record(const JsonText& json, std::vector<FieldValue>& values, Interrupt& interrupt) {
  constexpr unsigned kFlags = rapidjson::kParseInsituFlag | rapidjson::kParseIterativeFlag |
                              rapidjson::kParseNumbersAsStringsFlag | rapidjson::kParseStopWhenDoneFlag;
  CheckedAllocator allocator;
  rapidjson::GenericReader<rapidjson::UTF8<>, rapidjson::UTF8<>, CheckedAllocator> reader(&allocator);
  InPlaceStream stream(json.start, interrupt);
  values.clear();
  Collector collector(json, values);
  return !reader.Parse<kFlags>(stream, collector).IsError();
}

bool is_one_named_field(std::span<const FieldValue> values) {
  return values.size() == 2 && names_next_value(values[0].name) &&
         is_any(values[0].value.text, values[1].name, values[1].parent);
}

std::optional<std::string_view> decode_json_string(Buffer<char>& json, Interrupt& interrupt) {
  std::vector<FieldValue> values;
  json.push_back('\0');
  if (!parse_json_record({json.data()}, values, interrupt) || values.size() != 1) return std::nullopt;
  return values[0].value.text;
}

}  // namespace rk::log
