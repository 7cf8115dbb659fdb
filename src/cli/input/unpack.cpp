#include "cli/input/unpack.h"

#include <archive.h>
#include <archive_entry.h>
#include <unistd.h>

#include <memory>
#include <new>

#include "cli/errors.h"
#include "cli/input/gzip.h"

namespace rk::cli {
namespace {

using namespace std::string_view_literals;

// An archive can hold itself.
constexpr int kMaxLayers = 8;
// 1980-01-03. Archives that keep no times give 1970 or, for zip, the start of 1980.
constexpr time_t kZipEpoch = 315'705'600;

struct Packing {
  const char* name;
  size_t offset;
  std::string_view signature;
  int (*enable)(archive*);  // Null for gzip.
  bool has_members;
};

// libarchive could tell these itself, but it takes a log that starts with zero bytes for an empty tar file.
constexpr size_t kSignatureBytes = 265;
constexpr Packing kPackings[] = {
    {"gzip", 0, "\x1F\x8B", nullptr, false},
    {"bzip2", 0, "BZh", archive_read_support_filter_bzip2, false},
    {"xz", 0, "\xFD\x37zXZ", archive_read_support_filter_xz, false},
    {"lzma", 0, "\x5D\0\0"sv, archive_read_support_filter_lzma, false},
    {"lzip", 0, "LZIP\x01", archive_read_support_filter_lzip, false},
    {"zstd", 0, "\x28\xB5\x2F\xFD", archive_read_support_filter_zstd, false},
    {"zstd", 1, "\x2A\x4D\x18", archive_read_support_filter_zstd,
     false},  // A skippable frame, as from pzstd.
    {"lz4", 0, "\x04\x22\x4D\x18", archive_read_support_filter_lz4, false},
    {"lz4", 0, "\x02\x21\x4C\x18", archive_read_support_filter_lz4, false},
    {"compress", 0, "\x1F\x9D", archive_read_support_filter_compress, false},
    {"zip", 0, "PK\x03\x04", archive_read_support_format_zip, true},
    {"7z", 0, "7z\xBC\xAF\x27\x1C", archive_read_support_format_7zip, true},
    {"tar", 257, "ustar\0"sv, archive_read_support_format_tar, true},
    {"tar", 257, "ustar  \0"sv, archive_read_support_format_tar, true},
};

const Packing* packing_of(std::string_view start) {
  for (const Packing& packing : kPackings) {
    if (start.size() > packing.offset && start.substr(packing.offset).starts_with(packing.signature)) {
      return &packing;
    }
  }
  return nullptr;
}

// Reads as the current member. Compressed data is an archive of one member.
class Archive final : public Source {
 public:
  Archive(const Packing& packing, Source& source, std::optional<int> descriptor)
      : packing_(packing), source_(source), archive_(archive_read_new(), archive_read_free) {
    if (!archive_) throw std::bad_alloc();
    // Anything less than OK means that libarchive would start another program.
    if (packing.enable(archive_.get()) != ARCHIVE_OK) {
      throw InputError("this build of libarchive cannot read " + std::string(packing.name));
    }
    if (!packing.has_members) {
      archive_read_support_format_raw(archive_.get());
      archive_read_support_format_empty(archive_.get());
    }
    const int file = descriptor.value_or(-1);
    by_index_ = packing.has_members && file >= 0 && lseek(file, 0, SEEK_SET) == 0;
    const int status = by_index_ ? archive_read_open_fd(archive_.get(), file, kPieceBytes)
                                 : archive_read_open(archive_.get(), this, nullptr, supply, nullptr);
    if (status != ARCHIVE_OK) fail(status);
    // Data that the filter does not accept would come through as it is.
    if (!packing.has_members && archive_filter_count(archive_.get()) < 2) fail(ARCHIVE_FATAL);
  }

  // The next regular file.
  std::optional<Origin> next_member(const Origin& whole) {
    while (!is_broken_) {
      archive_entry* entry = nullptr;
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) return finish();
      if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail(status);
      if (archive_entry_filetype(entry) != AE_IFREG) continue;
      if (!packing_.has_members) return whole;
      const char* name = archive_entry_pathname(entry);
      const time_t modified = archive_entry_mtime(entry);
      return Origin{whole.name + "/" + (name != nullptr ? name : "?"),
                    modified > kZipEpoch ? modified : whole.modified};
    }
    return std::nullopt;
  }

  std::string_view read() override {
    const la_ssize_t size = archive_read_data(archive_.get(), buffer_.data(), buffer_.size());
    if (size < 0) fail(static_cast<int>(size));
    return {buffer_.data(), static_cast<size_t>(size)};
  }

 private:
  // An exception must not pass through libarchive.
  static la_ssize_t supply(archive*, void* context, const void** data) noexcept {
    auto& self = *static_cast<Archive*>(context);
    try {
      const std::string_view piece = self.source_.read();
      *data = piece.data();
      return static_cast<la_ssize_t>(piece.size());
    } catch (...) {
      self.source_failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  // The checksum of a .tar.gz comes after the last member.
  std::nullopt_t finish() {
    if (source_failure_) std::rethrow_exception(source_failure_);
    while (!by_index_ && !source_.read().empty()) continue;
    return std::nullopt;
  }

  [[noreturn]] void fail(int status) {
    is_broken_ = status == ARCHIVE_FATAL;
    if (source_failure_) std::rethrow_exception(source_failure_);
    std::string cause = "the " + std::string(packing_.name) + " data is cut short, damaged or unreadable";
    if (const char* detail = archive_error_string(archive_.get())) cause.append(": ").append(detail);
    throw InputError(cause.substr(0, cause.find_last_not_of('\n') + 1));
  }

  const Packing& packing_;
  Source& source_;
  std::exception_ptr source_failure_;
  bool by_index_ = false;
  bool is_broken_ = false;
  std::string buffer_ = std::string(kPieceBytes, '\0');
  std::unique_ptr<archive, int (*)(archive*)> archive_;
};

void unpack_layer(const Origin& origin, Source& source, std::optional<int> descriptor, const Visitor& visitor,
                  int layer) {
  try {
    Lookahead contents(source, kSignatureBytes);
    const Packing* packing = packing_of(contents.start());
    if (packing == nullptr) return visitor.read(origin, contents);
    if (layer == kMaxLayers)
      throw InputError("packed more than " + std::to_string(kMaxLayers) + " times over");
    if (packing->enable == nullptr) {
      return unpack_layer(origin, *gunzipped(contents), std::nullopt, visitor, layer + 1);
    }
    Archive archive(*packing, contents, descriptor);
    while (const std::optional<Origin> member = archive.next_member(origin)) {
      unpack_layer(*member, archive, std::nullopt, visitor, layer + 1);
    }
  } catch (const InputError& error) {
    visitor.fail(origin.name, error.what());
  }
}

}  // namespace

void unpack(const Origin& origin, Source& source, std::optional<int> descriptor, const Visitor& visitor) {
  unpack_layer(origin, source, descriptor, visitor, 0);
}

}  // namespace rk::cli
