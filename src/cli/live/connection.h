// A connection through libpq that never waits for long, and whose errors never hold its password.
#pragma once

#include <libpq-fe.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace rk::cli {

class Rows {
 public:
  explicit Rows(PGresult* result) : result_(result, PQclear) {}

  int count() const { return PQntuples(result_.get()); }
  bool is_null(int row, int column) const { return PQgetisnull(result_.get(), row, column) != 0; }
  // Empty or 0 for NULL.
  std::string_view text(int row, int column) const { return PQgetvalue(result_.get(), row, column); }
  int64_t integer(int row, int column) const;
  double number(int row, int column) const;

 private:
  std::unique_ptr<PGresult, void (*)(PGresult*)> result_;
};

class Connection {
 public:
  // Throws UsageError for a string that libpq would misread. `number` counts from 1.
  Connection(std::string conninfo, size_t number);

  // "server 2 (db2:5432)"
  const std::string& name() const { return name_; }

  // Connects first if need be. Throws InputError, and then connects anew the next time.
  Rows run(const std::string& query);

 private:
  void connect();
  void await_input(int64_t deadline);
  [[noreturn]] void fail(std::string cause);

  std::string conninfo_;
  std::string password_;
  std::string name_;
  size_t number_;
  std::unique_ptr<PGconn, void (*)(PGconn*)> connection_{nullptr, PQfinish};
};

}  // namespace rk::cli
