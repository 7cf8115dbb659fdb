#include "cli/commands/commands.h"
#include "cli/errors.h"
#include "cli/input/decode.h"
#include "cli/input/statements.h"
#include "cli/library.h"
#include "cli/output/records.h"

namespace rk::cli {
namespace {

Split split_named(const std::string& name) {
  if (name == "none") return Split::kNone;
  return name == "lines" ? Split::kLines : Split::kStatements;
}

}  // namespace

void run_normalize(const Options& options, Output& out, Messages& messages) {
  const uint32_t folds = folds_named(options.folds);
  const std::string charset = charset_named(options.encoding);
  JsonWriter json(out);
  CsvWriter csv(out);
  RecordWriter* writer = nullptr;
  if (options.format == "json") writer = &json;
  if (options.format == "csv") writer = &csv;

  bool has_statement = false;
  bool is_valid = true;
  const auto print = [&](std::string_view query) {
    const std::string text = normalized(query, folds);
    if (text.empty()) return;
    has_statement = true;
    is_valid &= is_valid_utf8(text);
    const std::string fingerprint = hex(fingerprint_of(query, folds));
    if (writer == nullptr) {
      out << fingerprint << "\t" << for_terminal(text) << "\n";
    } else {
      writer->begin_record();
      writer->text("fingerprint", fingerprint);
      writer->text("query", text);
      writer->end_record();
    }
    // Whoever types or pipes a query waits for its answer.
    out.flush();
  };

  File input("-");
  Decoded text(input, charset);
  try {
    if (!for_each_query(text, split_named(options.split), print))
      messages.warning(R"(no line \. follows the last COPY FROM STDIN, so the rest was taken for its rows)");
    if (!has_statement) throw InputError("holds no statement");
  } catch (const InputError& error) {
    messages.error(std::string("standard input: ") + error.what());
  }
  if (const std::string complaint = text.complaint(); !complaint.empty()) messages.warning(complaint);
  if (!is_valid) messages.warning("the input is not UTF-8; name its encoding, as in --encoding LATIN1");
}

}  // namespace rk::cli
