#include "cli/live/connection.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>

#include "cli/errors.h"
#include "cli/times.h"

namespace rk::cli {
namespace {

constexpr int64_t kAnswerSeconds = 20;

std::string_view or_empty(const char* text) { return text != nullptr ? text : ""; }

// As for psql, a text that is neither a list of settings nor a URI is a database's name.
bool is_name_alone(std::string_view conninfo) {
  return conninfo.find('=') == conninfo.npos && !conninfo.starts_with("postgres://") &&
         !conninfo.starts_with("postgresql://");
}

// Nothing if it is malformed. libpq's own message would quote it, and an unescaped @ or / in a password makes
// the rest of that a host or a database, which later errors quote.
std::optional<std::string> password_in(const std::string& conninfo) {
  if (is_name_alone(conninfo))
    return conninfo.find_first_of("@:") == conninfo.npos ? std::optional("") : std::nullopt;
  const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> options(
      PQconninfoParse(conninfo.c_str(), nullptr), PQconninfoFree);
  if (!options) return std::nullopt;
  const bool is_uri = conninfo.starts_with("postgres");
  std::string password;
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    const std::string_view keyword = option->keyword;
    const std::string_view value = or_empty(option->val);
    if (keyword == "password") password = value;
    const bool is_place = keyword == "host" || keyword == "port" || keyword == "dbname";
    if (is_place && is_uri && value.find('@') != value.npos && !value.starts_with('@')) return std::nullopt;
    // A setting that is left empty takes the next one as its value.
    if (keyword != "password" && value.find("password=") != value.npos) return std::nullopt;
  }
  return password;
}

}  // namespace

int64_t Rows::integer(int row, int column) const {
  return std::strtoll(PQgetvalue(result_.get(), row, column), nullptr, 10);
}
double Rows::number(int row, int column) const {
  return std::strtod(PQgetvalue(result_.get(), row, column), nullptr);
}

Connection::Connection(std::string conninfo, size_t number)
    : conninfo_(std::move(conninfo)), name_("server " + std::to_string(number)), number_(number) {
  const std::optional<std::string> password = password_in(conninfo_);
  if (!password) {
    throw UsageError(
        "connection string " + std::to_string(number) +
        " is malformed, and is not shown, since it may hold a password. Write 'host=db1 dbname=shop' or "
        "postgresql://ann@db1/shop, with %40 for @ and %2F for / in a password");
  }
  password_ = *password;
}

void Connection::connect() {
  // What comes later wins.
  const std::array<const char*, 5> keywords = {"connect_timeout", "fallback_application_name", "dbname",
                                               "client_encoding"};
  const std::array<const char*, 5> values = {"10", "rk-fingerprint", conninfo_.c_str(), "UTF8"};
  connection_.reset(PQconnectdbParams(keywords.data(), values.data(), 1));
  if (PQstatus(connection_.get()) != CONNECTION_OK) fail(PQerrorMessage(connection_.get()));
  PQsetNoticeProcessor(
      connection_.get(), [](void*, const char*) {}, nullptr);
  name_ = "server " + std::to_string(number_) + " (" + PQhost(connection_.get()) + ":" +
          PQport(connection_.get()) + ")";
}

Rows Connection::run(const std::string& query) {
  // A server that has restarted has closed the connection, after a last message.
  for (int reads = 0; connection_ && reads < 2; ++reads) {
    if (PQconsumeInput(connection_.get()) == 0) connection_.reset();
  }
  if (!connection_) connect();
  if (PQsendQuery(connection_.get(), query.c_str()) == 0) fail(PQerrorMessage(connection_.get()));
  const int64_t deadline = now().microseconds + kAnswerSeconds * kSecond;
  await_input(deadline);
  PGresult* result = PQgetResult(connection_.get());
  Rows rows(result);
  if (PQresultStatus(result) != PGRES_TUPLES_OK) {
    std::string cause(or_empty(PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY)));
    if (cause.empty()) fail(PQerrorMessage(connection_.get()));
    for (const unsigned char field : {PG_DIAG_MESSAGE_DETAIL, PG_DIAG_MESSAGE_HINT}) {
      if (const char* more = PQresultErrorField(result, field))
        cause.append(cause.ends_with('.') ? " " : ". ").append(more);
    }
    fail(cause);
  }
  await_input(deadline);
  PQclear(PQgetResult(connection_.get()));
  return rows;
}

void Connection::await_input(int64_t deadline) {
  constexpr int kPollMs = 200;
  while (PQisBusy(connection_.get()) != 0) {
    if (now().microseconds > deadline) fail("no answer within " + std::to_string(kAnswerSeconds) + " s");
    pollfd socket{PQsocket(connection_.get()), POLLIN, 0};
    poll(&socket, 1, kPollMs);
    if (PQconsumeInput(connection_.get()) == 0) fail(PQerrorMessage(connection_.get()));
  }
}

void Connection::fail(std::string cause) {
  connection_.reset();
  for (size_t at = 0; !password_.empty() && (at = cause.find(password_, at)) != cause.npos; at += 3)
    cause.replace(at, password_.size(), "***");
  std::ranges::replace(cause, '\n', ' ');
  std::erase(cause, '\t');
  cause.erase(cause.find_last_not_of(' ') + 1);
  throw InputError(name_ + ": " + cause);
}

}  // namespace rk::cli
