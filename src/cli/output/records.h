// Writers of JSON and CSV. Both take fields by the same calls, so one function can describe a record to
// either.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/output/output.h"
#include "cli/output/safe_text.h"
#include "cli/output/words.h"

namespace rk::cli {

class RecordWriter {
 public:
  virtual ~RecordWriter() = default;

  virtual void begin_record() = 0;
  virtual void end_record() = 0;

  // `name` is written as it is.
  virtual void text(std::string_view name, std::optional<std::string_view> value) = 0;
  virtual void texts(std::string_view name, const std::vector<std::string>& values) = 0;

  void flag(std::string_view name, bool value) { literal(name, value ? "true" : "false"); }
  void number(std::string_view name, std::optional<double> value) {
    literal(name, value ? plain_number(*value) : "");
  }
  void integer(std::string_view name, std::integral auto value) { literal(name, std::to_string(value)); }
  void null(std::string_view name) { literal(name, ""); }

 private:
  // Empty for null.
  virtual void literal(std::string_view name, std::string_view value) = 0;
};

// A record is an object and a line break. Inside an array, names are empty.
class JsonWriter final : public RecordWriter {
 public:
  explicit JsonWriter(Output& out) : out_(out) {}

  void begin_record() override { open("", "{"); }
  void end_record() override;
  void text(std::string_view name, std::optional<std::string_view> value) override;
  void texts(std::string_view name, const std::vector<std::string>& values) override;

  void open(std::string_view name, std::string_view bracket);
  void close(std::string_view bracket);

 private:
  void literal(std::string_view name, std::string_view value) override;

  Output& out_;
  size_t depth_ = 0;
  bool needs_comma_ = false;
};

// The first record's names make the header. Texts are always quoted, so that COPY tells empty from null.
class CsvWriter final : public RecordWriter {
 public:
  explicit CsvWriter(Output& out, bool verbatim = false) : out_(out), verbatim_(verbatim) {}

  void begin_record() override { row_.clear(); }
  void end_record() override;
  void text(std::string_view name, std::optional<std::string_view> value) override;
  void texts(std::string_view name, const std::vector<std::string>& values) override;

  // Ends a record of which only the names count. Afterwards even an empty table has its header.
  void end_header();

 private:
  void literal(std::string_view name, std::string_view value) override;

  Output& out_;
  bool verbatim_;
  bool has_header_ = false;
  std::string header_;
  std::string row_;
};

}  // namespace rk::cli
