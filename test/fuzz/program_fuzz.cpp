// The program's own parsers and writers. The first byte picks one, and the second the size of the pieces.
#include <rapidjson/reader.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

#include "cli/errors.h"
#include "cli/input/decode.h"
#include "cli/input/statements.h"
#include "cli/input/unpack.h"
#include "cli/library.h"
#include "cli/output/safe_text.h"
#include "cli/report/baseline.h"
#include "cli/times.h"

using namespace rk::cli;

namespace {

constexpr size_t kWhole = 1 << 20;

void require(bool holds) {
  if (!holds) std::abort();
}

// Each piece has a block of its own, so that the sanitizer sees a read past it or after its time.
class Pieces final : public Source {
 public:
  Pieces(std::string_view bytes, size_t size) : rest_(bytes), size_(size) {}

  std::string_view read() override {
    const std::string_view piece = rest_.substr(0, size_);
    rest_.remove_prefix(piece.size());
    piece_ = std::vector<char>(piece.begin(), piece.end());
    return {piece_.data(), piece_.size()};
  }

 private:
  std::string_view rest_;
  size_t size_;
  std::vector<char> piece_;
};

std::string decoded(std::string_view bytes, size_t size, const std::string& charset) {
  Pieces pieces(bytes, size);
  Decoded text(pieces, charset);
  WithoutZeros lines(text);
  std::string all;
  try {
    for (std::string_view piece; !(piece = lines.read()).empty();) all += piece;
  } catch (const InputError& error) {
    all += error.what();
  }
  return all + text.complaint();
}

void check_utf8(std::string_view bytes, size_t size) {
  Pieces pieces(bytes, size);
  Utf8Check check;
  uint64_t lines = 0;
  for (std::string_view piece; !(piece = pieces.read()).empty(); lines += std::ranges::count(piece, '\n')) {
    check.add(piece, lines);
  }
  check.finish();
  const std::string_view valid = bytes.substr(0, valid_utf8_size(bytes));
  const uint64_t line = std::ranges::count(valid, '\n') + 1;
  require(check.first_invalid_line() == (valid == bytes ? 0 : line));
}

void check_decoding(std::string_view bytes, size_t size) {
  check_utf8(bytes, size);
  for (const char* charset : {"", "CP1252", "CP932", "GB18030"}) {
    require(decoded(bytes, size, charset) == decoded(bytes, kWhole, charset));
  }
}

std::vector<std::string> statements(std::string_view script, size_t size) {
  Pieces pieces(script, size);
  std::vector<std::string> found;
  for_each_query(pieces, Split::kStatements, [&](std::string_view query) { found.emplace_back(query); });
  return found;
}

void check_splitting(std::string_view script, size_t size) {
  require(statements(script, size) == statements(script, kWhole));
}

void check_unpacking(std::string_view bytes, size_t size) {
  Pieces pieces(bytes, size);
  const Visitor visitor{[](const Origin&, Source& contents) {
                          for (int i = 0; i < 100 && !contents.read().empty(); ++i) continue;
                        },
                        [](const std::string&, const std::string& cause) { require(!cause.empty()); }};
  unpack({"input", 0}, pieces, std::nullopt, visitor);
}

void check_baseline(std::string_view json, size_t size) {
  Pieces pieces(json, size);
  try {
    for (const auto& [fingerprint, shape] : parse_baseline(pieces).shapes)
      require(shape.mean_ms.value_or(0) >= 0);
  } catch (const InputError& error) {
    require(*error.what() != 0);
  }
}

void check_time(std::string_view text, size_t) {
  const std::optional<Time> time = parse_time(text);
  // The end of 9999-12-31 is in a year of five digits.
  if (!time || text.starts_with("9999")) return;
  const std::optional<Time> again = parse_time(iso_time(*time));
  require(again && again->microseconds == time->microseconds && again->offset == time->offset);
}

void check_escaping(std::string_view text, size_t) {
  const std::string json = json_string(text);
  const std::string csv = csv_field(text);
  for (const std::string& safe : {json, csv, for_terminal(text)}) {
    require(is_valid_utf8(safe) &&
            safe.find_first_of(std::string_view("\x1b\x07\0", 3)) == std::string::npos);
  }
  require(json.find('<') == std::string::npos);
  require(std::string_view("=+-@\t\r").find(csv[1]) == std::string_view::npos);
  struct Reading : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Reading> {
    std::string text;
    bool String(const char* data, rapidjson::SizeType size, bool) {
      text.assign(data, size);
      return true;
    }
  } reading;
  std::string copy = json;
  rapidjson::InsituStringStream stream(copy.data());
  require(!rapidjson::Reader().Parse<rapidjson::kParseInsituFlag>(stream, reading).IsError());
  require((reading.text == text) == is_valid_utf8(text));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  constexpr void (*kChecks[])(std::string_view, size_t) = {check_decoding, check_splitting, check_unpacking,
                                                           check_baseline, check_time,      check_escaping};
  if (size < 2) return 0;
  kChecks[data[0] % std::size(kChecks)]({reinterpret_cast<const char*>(data) + 2, size - 2}, data[1] + 1);
  return 0;
}
