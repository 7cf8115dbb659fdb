// Writes the history, and keeps it within its size. Any process may, under the keeper's lock: all that must
// be known is in the files. Tested in test/unit/stats/history_test.cpp.
#pragma once

#include <cstdint>
#include <filesystem>
#include <unordered_set>

#include "core/stats/history/folder.h"

namespace rk::stats {

struct HistorySettings {
  uint64_t max_bytes;  // 0 keeps none.
  uint32_t folds;
  bool syncs;
  size_t most_accounts;
};

// Each of these can throw FileError, and what was written before stays whole.
class History {
 public:
  explicit History(std::filesystem::path folder) : folder_(std::move(folder)) {}

  const std::filesystem::path& folder() const { return folder_; }

  // True if it has begun a new file, which is when the totals must be saved.
  bool append(const Period& period, uint64_t totals_id, const HistorySettings& settings);

  // Gives the id for the periods that follow.
  uint64_t save_totals(const Period& totals, const HistorySettings& settings);
  void forget_totals();

  // Adds the saved totals and the periods that were written since, and gives their id or 0.
  uint64_t load_totals(Period& totals, size_t most_accounts, Warnings& warnings) const;

  // Makes hours of old periods, and removes the oldest files. The size holds even if it throws.
  void tidy(Time now, const HistorySettings& settings, Warnings& warnings);
  void remove_all();

 private:
  // The long texts that this process has written to a file.
  struct Written {
    std::filesystem::path path;
    uint64_t size = 0;
    std::unordered_set<uint64_t> texts;
  };

  static void write(HistoryFile& file, Written& written, const Period& period, const Stamp& stamp,
                    bool syncs);
  void merge_oldest(Folder& folder, const HistorySettings& settings, Warnings& warnings);

  std::filesystem::path folder_;
  Written periods_;
  Written hours_;
};

}  // namespace rk::stats
