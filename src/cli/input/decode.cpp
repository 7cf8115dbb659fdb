#include "cli/input/decode.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "cli/errors.h"
#include "cli/output/safe_text.h"
#include "cli/output/words.h"

namespace rk::cli {
namespace {

using namespace std::string_view_literals;
using Pair = std::pair<std::string_view, std::string_view>;

constexpr size_t kCharsetSampleBytes = 16;

// Those of PostgreSQL's names, without underscores, that iconv lacks or takes for something else.
constexpr Pair kCharsets[] = {
    {"", ""},
    {"UTF8", ""},
    {"UNICODE", ""},
    {"SQLASCII", ""},
    {"LATIN9", "ISO-8859-15"},
    {"EUCJP", "EUC-JP-MS"},
    {"EUCJIS2004", "EUC-JISX0213"},
    {"SJIS", "CP932"},
    {"SHIFTJIS", "CP932"},
    {"SHIFTJIS2004", "SHIFT_JISX0213"},
};

// UTF-32LE comes first, because its mark starts like that of UTF-16LE.
constexpr Pair kByteOrderMarks[] = {{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                    {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                    {"\xFF\xFE", "UTF-16LE"},
                                    {"\xFE\xFF", "UTF-16BE"},
                                    {"\xEF\xBB\xBF", ""}};

iconv_t open_converter(const std::string& charset) {
  iconv_t converter = iconv_open("UTF-8", charset.c_str());
  return reinterpret_cast<intptr_t>(converter) == -1 ? nullptr : converter;
}

// Logs start with ASCII, of which UTF-16 has a zero in every other byte.
bool has_zeros_only_at(size_t parity, std::string_view start) {
  if (start.size() < kCharsetSampleBytes) return false;
  for (size_t i = 0; i < kCharsetSampleBytes; ++i) {
    if ((start[i] == 0) != (i % 2 == parity)) return false;
  }
  return true;
}

// A short line that someone typed is not kept waiting.
bool shows_charset(std::string_view start) {
  return start.size() >= kCharsetSampleBytes ||
         (start.size() >= 4 && start.find('\0') == std::string_view::npos);
}

std::string take_charset(Lookahead& source, std::string stated) {
  for (const auto& [mark, charset] : kByteOrderMarks) {
    if (!source.start().starts_with(mark)) continue;
    source.skip(mark.size());
    return std::string(charset);
  }
  if (has_zeros_only_at(1, source.start())) return "UTF-16LE";
  if (has_zeros_only_at(0, source.start())) return "UTF-16BE";
  return stated;
}

}  // namespace

std::string charset_named(const std::string& encoding) {
  std::string name;
  for (const char c : encoding) {
    if (c != '_' && c != '-') name += c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  }
  for (const auto& [ours, charset] : kCharsets) {
    if (name == ours) return std::string(charset);
  }
  const std::string code_page = name.starts_with("WIN") ? "CP" + name.substr(3) : name;
  for (const std::string& charset : {code_page, encoding}) {
    // After a slash come iconv's options, such as dropping what is invalid.
    iconv_t converter = charset.find('/') == std::string::npos ? open_converter(charset) : nullptr;
    if (converter == nullptr) continue;
    iconv_close(converter);
    return charset;
  }
  throw UsageError("unknown encoding \"" + encoding + "\"; use a name such as LATIN1, WIN1252 or EUC_JP");
}

Decoded::Decoded(Source& source, std::string charset)
    : source_(source, shows_charset),
      charset_(take_charset(source_, std::move(charset))),
      converter_(charset_.empty() ? nullptr : open_converter(charset_), iconv_close) {
  if (!charset_.empty() && !converter_) throw InputError("this system cannot convert from " + charset_);
}

std::string_view Decoded::read() {
  if (!converter_) return source_.read();
  text_.clear();
  while (text_.empty()) {
    const std::string_view piece = source_.read();
    if (piece.empty()) {
      if (!pending_.empty()) throw InputError("cut short: it ends inside a character of " + charset_);
      // Some converters hold a letter back, in case an accent follows.
      std::array<char, 16> held{};
      char* out = held.data();
      size_t room = held.size();
      iconv(converter_.get(), nullptr, nullptr, &out, &room);
      return text_.assign(held.data(), out);
    }
    pending_ += piece;
    convert();
  }
  return text_;
}

void Decoded::convert() {
  const size_t unit = charset_.starts_with("UTF-32") ? 4 : charset_.starts_with("UTF-16") ? 2 : 1;
  char* in = pending_.data();
  size_t left = pending_.size();
  std::array<char, 32 << 10> converted;
  while (left > 0) {
    char* out = converted.data();
    size_t room = converted.size();
    const int error = iconv(converter_.get(), &in, &left, &out, &room) == static_cast<size_t>(-1) ? errno : 0;
    text_.append(converted.data(), out);
    lines_ += std::count(converted.data(), out, '\n');
    if (error == EINVAL) break;  // The rest of the character is in the next piece.
    if (error != EILSEQ) continue;
    if (invalid_++ == 0) first_invalid_line_ = lines_ + 1;
    text_ += "\xEF\xBF\xBD";
    in += std::min(unit, left);
    left -= std::min(unit, left);
  }
  pending_.erase(0, pending_.size() - left);
}

std::string Decoded::complaint() const {
  if (invalid_ == 0) return "";
  return "replaced " + counted(invalid_, "character") + " that " + charset_ +
         " does not have, the first in line " + std::to_string(first_invalid_line_) +
         "; is --encoding right?";
}

void Utf8Check::add(std::string_view piece, uint64_t lines_before) {
  constexpr size_t kMaxCharacterBytes = 4;
  const std::string_view whole = piece;
  while (!is_invalid_ && !piece.empty()) {
    if (doubtful_.empty()) {
      piece.remove_prefix(valid_utf8_size(piece));
      if (piece.empty()) return;
      line_ = lines_before + 1 + std::count(whole.data(), piece.data(), '\n');
    }
    doubtful_ += piece[0];
    piece.remove_prefix(1);
    if (is_valid_utf8(doubtful_)) doubtful_.clear();
    is_invalid_ = doubtful_.size() == kMaxCharacterBytes;
  }
}

void Utf8Check::finish() { is_invalid_ = !doubtful_.empty(); }

std::string_view WithoutZeros::read() {
  for (;;) {
    const std::string_view piece = text_.read();
    if (piece.find('\0') == std::string_view::npos) return piece;
    std::erase(copy_.assign(piece), '\0');
    if (!copy_.empty()) return copy_;
  }
}

}  // namespace rk::cli
