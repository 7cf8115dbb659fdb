#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "support/log_stream.h"

namespace rk::testing {

using Briefs = std::vector<std::string>;

struct LogCase {
  const char* name;
  std::string log;
  Briefs entries;
  uint64_t unknown_lines = 0;
};

// Each is read whole, and byte by byte.
inline void check_logs(const std::vector<LogCase>& cases, const rk_log_options& options = {}) {
  for (const LogCase& one : cases) {
    const StreamResult result = read_stream(one.log, options);
    EXPECT_EQ(result.briefs(), one.entries) << one.name;
    EXPECT_EQ(result.unknown_lines, one.unknown_lines) << one.name << ": " << result.first_unknown_text;
    EXPECT_TRUE(result == read_stream(one.log, options, [] { return 1; })) << one.name;
  }
}

}  // namespace rk::testing
