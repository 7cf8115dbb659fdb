#include "core/stats/history/record_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace rk::stats {
namespace {

// It has a zero byte, so that no query can pass for a record.
constexpr std::string_view kMagic("\xF7rk\0his1", 8);
constexpr size_t kTrailerBytes = sizeof(uint64_t);
// About 18,000 years.
constexpr Time kLatest = Time{1} << 59;

static_assert(sizeof(RecordHead) == 72 && std::has_unique_object_representations_v<RecordHead>);

std::string_view bytes_of(const RecordHead& head) {
  return {reinterpret_cast<const char*>(&head), sizeof head};
}

uint64_t hash_of_head(const RecordHead& head) {
  return hash_of(bytes_of(head).substr(0, offsetof(RecordHead, head_hash)));
}

bool is_plausible(const Span& span) {
  return span.start > -kLatest && span.start <= span.end && span.end < kLatest && span.recorded >= 0 &&
         span.recorded < kLatest;
}

}  // namespace

FileError::FileError(std::string_view action, const std::filesystem::path& path)
    : std::runtime_error([&, number = errno] {
        return "could not " + std::string(action) + " \"" + path.string() + "\": " + std::strerror(number);
      }()) {}

Descriptor::Descriptor(const std::filesystem::path& path, int flags)
    : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {  // The server's umask narrows that.
  if (number_ < 0) throw FileError("open", path);
}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

std::string record_of(RecordHead head, std::string_view body) {
  if (body.size() > UINT32_MAX) throw LimitExceeded("a period of the history exceeds 4 GB");
  std::memcpy(&head.magic, kMagic.data(), kMagic.size());
  head.size = static_cast<uint32_t>(body.size());
  head.body_hash = hash_of(body);
  head.head_hash = hash_of_head(head);
  return std::string(bytes_of(head))
      .append(body)
      .append(bytes_of(head).substr(offsetof(RecordHead, head_hash)));
}

std::string records_of(const Period& period, const Stamp& stamp, std::unordered_set<uint64_t>& stored) {
  const EncodedPeriod encoded = encode(period, stored);
  RecordHead head{};
  head.span = period.span;
  head.stamp = stamp;
  std::string bytes;
  head.kind = RecordHead::kLongTexts;
  if (!encoded.long_texts.empty()) bytes = record_of(head, encoded.long_texts);
  head.kind = RecordHead::kFigures;
  return bytes + record_of(head, encoded.figures);
}

uint64_t append_to_file(const std::filesystem::path& path, std::string_view bytes, bool syncs) {
  const Descriptor file(path, O_WRONLY | O_CREAT | O_APPEND);
  const off_t size = lseek(file.number(), 0, SEEK_END);
  size_t done = 0;
  while (done < bytes.size()) {
    errno = ENOSPC;
    const ssize_t written = write(file.number(), bytes.data() + done, bytes.size() - done);
    if (written <= 0 && errno != EINTR) break;
    done += std::max<ssize_t>(written, 0);
  }
  if (done < bytes.size() || (syncs && fdatasync(file.number()) != 0)) {
    const int cause = errno;
    // Should this fail too, readers skip the torn record.
    [[maybe_unused]] const int ignored = size > 0 ? ftruncate(file.number(), size) : unlink(path.c_str());
    errno = cause;
    throw FileError("write", path);
  }
  if (syncs && size == 0) fsync(Descriptor(path.parent_path(), O_RDONLY).number());
  return size + bytes.size();
}

RecordFile::RecordFile(const std::filesystem::path& path)
    : path_(path),
      descriptor_(path, O_RDONLY),
      size_(std::max<off_t>(lseek(descriptor_.number(), 0, SEEK_END), 0)) {}

// Gives less if the file ends before that, or a part of it cannot be read.
std::string_view RecordFile::read(uint64_t offset, size_t size, std::string& buffer) const {
  size = std::min<uint64_t>(size, size_ - std::min(size_, offset));
  if (buffer.size() < size) buffer.resize(size);
  size_t done = 0;
  while (done < size) {
    const ssize_t got =
        pread(descriptor_.number(), &buffer[done], size - done, static_cast<off_t>(offset + done));
    if (got == 0 || (got < 0 && errno != EINTR)) break;
    done += std::max<ssize_t>(got, 0);
  }
  return {buffer.data(), done};
}

std::optional<RecordHead> RecordFile::head_at(uint64_t offset) {
  RecordHead head;
  std::string buffer;
  const std::string_view bytes = read(offset, sizeof head, buffer);
  if (bytes.size() < sizeof head || !bytes.starts_with(kMagic)) return std::nullopt;
  std::memcpy(&head, bytes.data(), sizeof head);
  const bool is_whole = head.head_hash == hash_of_head(head) && is_plausible(head.span) &&
                        read(offset + sizeof head + head.size, kTrailerBytes, buffer) ==
                            bytes_of(head).substr(offsetof(RecordHead, head_hash));
  return is_whole ? std::optional(head) : std::nullopt;
}

uint64_t RecordFile::next_magic(uint64_t offset, Interrupt& interrupt) {
  constexpr size_t kStep = 4096;
  for (std::string buffer; offset < size_; offset += kStep, interrupt.advance(kStep)) {
    const size_t found = read(offset, kStep + kMagic.size() - 1, buffer).find(kMagic);
    if (found != std::string_view::npos) return offset + found;
  }
  return size_;
}

void RecordFile::warn(Warnings& warnings) {
  if (!std::exchange(has_warned_, true))
    warnings.push_back("a torn or damaged part of \"" + path_.string() + "\" is skipped");
}

std::vector<RecordFile::Record> RecordFile::index(Warnings& warnings, Interrupt& interrupt) {
  constexpr size_t kUnitsOfARead = 1000;
  std::vector<Record> periods;
  text_records_.clear();
  for (uint64_t offset = 0; offset < size_; interrupt.advance(kUnitsOfARead)) {
    const std::optional<RecordHead> head = head_at(offset);
    if (!head) {
      warn(warnings);
      offset = next_magic(offset + 1, interrupt);
      continue;
    }
    const Record record{offset + sizeof *head, head->size, head->span, head->stamp, head->body_hash};
    if (head->kind == RecordHead::kFigures) periods.push_back(record);
    if (head->kind == RecordHead::kLongTexts) text_records_.push_back(record);
    offset = record.offset + record.size + kTrailerBytes;
  }
  return periods;
}

std::optional<std::string_view> RecordFile::body_of(const Record& record, std::string& buffer,
                                                    Warnings& warnings, Interrupt& interrupt) {
  interrupt.poll();
  const std::string_view body = read(record.offset, record.size, buffer);
  if (hash::polynomial(body, interrupt) == record.body_hash) return body;
  warn(warnings);
  return std::nullopt;
}

void RecordFile::add_to(Period& sum, const Record& record, const Parts& parts, Warnings& warnings,
                        Interrupt& interrupt) {
  const auto long_texts = [&]() -> const LongTexts& {
    if (long_texts_) return *long_texts_;
    LongTexts texts;
    std::string buffer;
    for (const Record& each : text_records_) {
      const std::optional<std::string_view> body = body_of(each, buffer, warnings, interrupt);
      if (body && !decode_long_texts(*body, texts)) warn(warnings);
    }
    return long_texts_.emplace(std::move(texts));
  };
  const std::optional<std::string_view> body = body_of(record, body_, warnings, interrupt);
  if (body && !decode_figures(*body, record.span, long_texts, parts, sum)) warn(warnings);
}

}  // namespace rk::stats
