// Reads the shape statistics of one server.
#pragma once

#include <string>
#include <vector>

#include "cli/live/connection.h"
#include "cli/live/counters.h"

namespace rk::cli {

class Server {
 public:
  Server(std::string conninfo, size_t number) : connection_(std::move(conninfo), number) {}

  const std::string& name() const { return connection_.name(); }

  // These throw InputError, which names what is missing.
  void prepare();
  Counters read();

  // Whether the shape is one of the queries that these send.
  bool is_own(uint64_t fingerprint) const;

  const std::vector<std::string>& folds() const { return folds_; }
  // Whether some of its databases or roles have other ones.
  bool has_other_folds() const { return has_other_folds_; }

 private:
  Rows run(const std::string& query);
  void find_folds();

  Connection connection_;
  std::string schema_;
  std::vector<std::string> folds_;
  bool has_other_folds_ = false;
  std::vector<uint64_t> own_fingerprints_;
};

}  // namespace rk::cli
