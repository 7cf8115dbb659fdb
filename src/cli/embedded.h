// Texts that the build puts into the program.
#pragma once

#include <string_view>

namespace rk::cli {

extern const std::string_view kVersion;
// page/report.html, with its style sheet and script.
extern const std::string_view kReportPage;

}  // namespace rk::cli
