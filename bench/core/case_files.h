// What the benchmarks of search and of matchers share.
#pragma once

#include <hs/hs.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <string>
#include <vector>

#include "rk_fingerprint/common.h"

namespace rk::bench {

inline void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "benchmark: %s\n", what);
  std::exit(1);
}

struct Lines {
  explicit Lines(const std::filesystem::path& path) : text(std::filesystem::file_size(path), 0) {
    std::ifstream(path, std::ios::binary).read(text.data(), text.size());
    for (size_t start = 0, end; start < text.size(); start = end + 1) {
      end = std::min(text.find('\0', start), text.size());
      lines.push_back({&text[start], end - start});
    }
  }

  std::string text;
  std::vector<rk_bytes> lines;
};

// A case is a folder with these two files. A zero byte ends each of their lines.
struct CaseFiles {
  explicit CaseFiles(const std::filesystem::path& folder)
      : rows(folder / "rows"), needles(folder / "needles") {}

  Lines rows;
  Lines needles;
};

class VectorscanDatabase {
 public:
  VectorscanDatabase() = default;
  VectorscanDatabase(const VectorscanDatabase&) = delete;
  ~VectorscanDatabase() {
    hs_free_scratch(scratch_);
    hs_free_database(database_);
  }

  bool any(rk_bytes row) const {
    const auto stop = [](unsigned, unsigned long long, unsigned long long, unsigned, void*) { return 1; };
    return hs_scan(database_, row.data, row.size, 0, scratch_, stop, nullptr) == HS_SCAN_TERMINATED;
  }

  size_t all(rk_bytes row) const {
    const auto add = [](unsigned id, unsigned long long, unsigned long long, unsigned, void* sum) {
      *static_cast<size_t*>(sum) += id;
      return 0;
    };
    size_t sum = 0;
    hs_scan(database_, row.data, row.size, 0, scratch_, add, &sum);
    return sum;
  }

 protected:
  template <class Compiler>
  void compile(size_t count, Compiler&& compiler) {
    std::vector<unsigned> ids(count);
    std::iota(ids.begin(), ids.end(), 1);
    hs_compile_error_t* error;
    require(compiler(ids.data(), &database_, &error) == HS_SUCCESS &&
                hs_alloc_scratch(database_, &scratch_) == HS_SUCCESS,
            "Vectorscan's compiler failed");
  }

 private:
  hs_database_t* database_ = nullptr;
  hs_scratch_t* scratch_ = nullptr;
};

}  // namespace rk::bench
