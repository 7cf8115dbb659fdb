// Turns text of any encoding into UTF-8.
#pragma once

#include <iconv.h>

#include <memory>
#include <string>
#include <type_traits>

#include "cli/input/source.h"

namespace rk::cli {

// iconv's name for one of PostgreSQL's or its own. Empty for UTF-8. Throws UsageError.
std::string charset_named(const std::string& encoding);

// A byte order mark, or the zero bytes of UTF-16, overrule `charset`. UTF-8 passes unchecked: the databases
// of one server can differ in encoding, and replacing bytes would merge names.
class Decoded final : public Source {
 public:
  Decoded(Source& source, std::string charset);

  std::string_view read() override;

  // Says how many bytes were invalid and became U+FFFD. Empty if none was.
  std::string complaint() const;

 private:
  void convert();

  Lookahead source_;
  std::string charset_;
  std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> converter_;
  std::string pending_;
  std::string text_;
  uint64_t lines_ = 0;
  uint64_t invalid_ = 0;
  uint64_t first_invalid_line_ = 0;
};

// Looks for the first byte that is not UTF-8, in a text that comes in pieces.
class Utf8Check {
 public:
  void add(std::string_view piece, uint64_t lines_before);
  void finish();

  // 0 if there is none.
  uint64_t first_invalid_line() const { return is_invalid_ ? line_ : 0; }

 private:
  std::string doubtful_;  // It may be a character that the next piece completes.
  uint64_t line_ = 0;     // Of its start.
  bool is_invalid_ = false;
};

// Drops zero bytes, which rotation by truncating leaves.
class WithoutZeros final : public Source {
 public:
  explicit WithoutZeros(Source& text) : text_(text) {}

  std::string_view read() override;

 private:
  Source& text_;
  std::string copy_;
};

}  // namespace rk::cli
