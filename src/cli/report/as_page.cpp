// The page: the report's JSON, with what its charts need.
#include "cli/embedded.h"
#include "cli/report/report.h"

namespace rk::cli {

void write_html(const Report& report, Output& out) {
  constexpr std::string_view kDataMark = "{{report}}";
  const size_t mark = kReportPage.find(kDataMark);
  out << kReportPage.substr(0, mark);
  write_json(report, out, [](JsonWriter&, const Shape*) {});
  out << kReportPage.substr(mark + kDataMark.size());
}

}  // namespace rk::cli
