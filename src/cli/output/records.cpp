#include "cli/output/records.h"

namespace rk::cli {

void JsonWriter::literal(std::string_view name, std::string_view value) {
  if (needs_comma_) out_ << ",";
  if (!name.empty()) out_ << "\"" << name << "\":";
  out_ << (value.empty() ? "null" : value);
  needs_comma_ = true;
}

void JsonWriter::open(std::string_view name, std::string_view bracket) {
  literal(name, bracket);
  needs_comma_ = false;
  ++depth_;
}

void JsonWriter::close(std::string_view bracket) {
  out_ << bracket;
  needs_comma_ = --depth_ > 0;
}

void JsonWriter::end_record() { close("}\n"); }

void JsonWriter::text(std::string_view name, std::optional<std::string_view> value) {
  literal(name, value ? json_string(*value) : "");
}

void JsonWriter::texts(std::string_view name, const std::vector<std::string>& values) {
  open(name, "[");
  for (const std::string& value : values) text("", value);
  close("]");
}

void CsvWriter::literal(std::string_view name, std::string_view value) {
  if (!has_header_) header_.append(name).append(",");
  row_.append(value).append(",");
}

void CsvWriter::text(std::string_view name, std::optional<std::string_view> value) {
  literal(name, !value ? "" : verbatim_ ? verbatim_csv_field(*value) : csv_field(*value));
}

void CsvWriter::texts(std::string_view name, const std::vector<std::string>& values) {
  text(name, joined(values, ", "));
}

void CsvWriter::end_header() {
  header_.back() = '\n';
  out_ << header_;
  has_header_ = true;
}

void CsvWriter::end_record() {
  if (!has_header_) end_header();
  row_.back() = '\n';
  out_ << row_;
}

}  // namespace rk::cli
