// A connection through libpq that never waits for long, and whose errors never hold its password.
#pragma once

#include <libpq-fe.h>

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace rk::cli {

// In binary form.
class Rows {
 public:
  explicit Rows(PGresult* result) : result_(result, PQclear) {}

  int count() const { return PQntuples(result_.get()); }
  bool is_null(int row, int column) const { return PQgetisnull(result_.get(), row, column) != 0; }
  // Empty or 0 for NULL.
  std::string_view text(int row, int column) const;
  // Of a bigint or an oid.
  int64_t integer(int row, int column) const;
  // In microseconds since 1970.
  int64_t moment(int row, int column) const;

 private:
  std::unique_ptr<PGresult, void (*)(PGresult*)> result_;
};

class Connection {
 public:
  // Throws UsageError for a string that libpq would misread. `number` counts from 1.
  Connection(std::string conninfo, size_t number);

  // "server 2 (db2:5432)"
  const std::string& name() const { return name_; }

  const std::set<std::string>& warnings() const { return warnings_; }

  // Connects first if need be. Throws InputError, and then connects anew the next time.
  // Nothing stands for NULL.
  Rows run(const std::string& query, const std::vector<std::optional<std::string>>& parameters = {},
           int64_t most_seconds = 20);

 private:
  void connect();
  void await_input(int64_t start, int64_t most_seconds);
  [[noreturn]] void fail(std::string cause);

  std::string conninfo_;
  std::string password_;
  std::string name_;
  size_t number_;
  std::set<std::string> warnings_;
  std::unique_ptr<PGconn, void (*)(PGconn*)> connection_{nullptr, PQfinish};
};

}  // namespace rk::cli
