// Any bytes as a query. It must come back unchanged from every format, within the envelopes that the first
// bytes choose.
#include <cassert>
#include <cstdint>

#include "support/log_stream.h"
#include "support/log_wrapping.h"

namespace {

using namespace rk::testing;

constexpr size_t kChoices = 3;

std::string replaced(std::string_view text, char old, std::string_view replacement) {
  std::string result;
  for (const char c : text) c == old ? result += replacement : result += c;
  return result;
}

std::string logged(const std::string& query, uint8_t format) {
  const std::string message = "statement: " + query;
  const std::string head = "2026-03-01 10:00:00 UTC [7] LOG:  ";
  switch (format % 5) {
    case 0:
      return head + replaced(message, '\n', "\n\t") + "\n";
    case 1:
      return R"({"error_severity":"LOG","message":)" + json_string(message) + "}\n";
    case 2:
      return R"(2026-03-01 10:00:00 UTC,"u","d",7,"",69a40e20.7,1,"",,,0,LOG,00000,")" +
             replaced(message, '"', "\"\"") + "\",,,,,,,,,\"\"\n";
    case 3:
      return head + "AUDIT: SESSION,1,1,READ,SELECT,,,\"" +
             replaced(replaced(query, '"', "\"\""), '\n', "\n\t") + "\",<none>\n";
    default:
      return head + "duration: 1.000 ms  plan:\n\t{\n\t  \"Query Text\": " + json_string(query) + ",\n\t}\n";
  }
}

std::string wrapped(const std::string& log, uint8_t choice) {
  const size_t part_bytes = 24 + choice;
  switch (choice % 6) {
    case 0:
      return as_cri(log, part_bytes);
    case 1:
      return as_docker_json(log, part_bytes);
    case 2:
      return with_line_heads(log, "db-1  | ");
    case 3:
      return as_json_array(log, choice < 128 ? "" : "\n ");
    default:
      return log;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < kChoices) return 0;
  std::string query = "A" + std::string(data + kChoices, data + size);
  // The server writes no NUL, and a carriage return may be taken for part of a line end.
  std::erase_if(query, [](char c) { return c == '\0' || c == '\r'; });
  // In Compose's output, a color at the start of a line cannot be told from one of Compose's own.
  const bool is_csv_in_compose = data[0] % 5 == 2 && (data[1] % 6 == 2 || data[2] % 6 == 2);
  if (is_csv_in_compose) std::erase(query, 'm');
  // A first line with an unclosed quote could be the end of a JSON record.
  std::string log = "\n" + logged(query, data[0]);
  for (size_t i = 1; i < kChoices; ++i) log = wrapped(log, data[i]);
  const StreamResult result = read_stream(log);
  assert(result.entries.size() == 1 && result.entries[0].query == query && result.unknown_lines == 0);
  return 0;
}
