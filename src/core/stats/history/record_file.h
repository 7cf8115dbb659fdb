// A file of the history: records that are only ever appended, each with its own checksums, so that a torn or
// damaged one costs no other. docs/reference/formats.md defines the bytes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/interrupt.h"
#include "core/stats/period/encoding.h"

namespace rk::stats {

// For the user. They name files, and never what those hold.
using Warnings = std::vector<std::string>;

// Thrown when the system refuses to read or write.
struct FileError : std::runtime_error {
  FileError(std::string_view action, const std::filesystem::path& path);
};

// Closes itself.
class Descriptor {
 public:
  Descriptor(const std::filesystem::path& path, int flags);
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&&) = delete;
  ~Descriptor();

  int number() const { return number_; }

 private:
  int number_;
};

struct Stamp {
  // For a period, the saved totals that it adds to. For an hour, the file that it was made of.
  uint64_t origin;
  uint32_t folds;
  uint32_t rules_version;
};

struct RecordHead {
  enum Kind : uint32_t { kFigures = 1, kLongTexts = 2 };

  uint64_t magic;
  uint32_t kind;
  uint32_t size;  // Of the body.
  Span span;
  Stamp stamp;
  uint64_t body_hash;
  uint64_t head_hash;  // Of all before it. It follows the body again, which proves that to be whole.
};

// Fills in the magic, the size and the hashes.
std::string record_of(RecordHead head, std::string_view body);

// The one or two records of a period. `stored` is as for encode.
std::string records_of(const Period& period, const Stamp& stamp, std::unordered_set<uint64_t>& stored);

// Gives the size of the file. After a failure it is as it was.
uint64_t append_to_file(const std::filesystem::path& path, std::string_view bytes, bool syncs);

// Reads the file as it was when it was opened, even if it is removed or grows.
class RecordFile {
 public:
  struct Record {
    uint64_t offset;  // Of the body.
    uint32_t size;
    Span span;
    Stamp stamp;
    uint64_t body_hash;
  };

  explicit RecordFile(const std::filesystem::path& path);

  // Finds the periods, without reading their bodies.
  std::vector<Record> index(Warnings& warnings, Interrupt& interrupt);

  // After index. A damaged one adds nothing.
  void add_to(Period& sum, const Record& record, const Parts& parts, Warnings& warnings,
              Interrupt& interrupt);

  // Frees what add_to has read.
  void free_memory() {
    long_texts_.reset();
    std::string().swap(body_);
  }

 private:
  std::string_view read(uint64_t offset, size_t size, std::string& buffer) const;
  std::optional<RecordHead> head_at(uint64_t offset);
  uint64_t next_magic(uint64_t offset, Interrupt& interrupt);
  std::optional<std::string_view> body_of(const Record& record, std::string& buffer, Warnings& warnings,
                                          Interrupt& interrupt);
  void warn(Warnings& warnings);

  std::filesystem::path path_;
  Descriptor descriptor_;
  uint64_t size_;
  bool has_warned_ = false;
  std::vector<Record> text_records_;
  std::optional<LongTexts> long_texts_;
  std::string body_;
};

}  // namespace rk::stats
