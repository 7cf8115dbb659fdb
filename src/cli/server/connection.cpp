#include "cli/server/connection.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <utility>

#include "cli/errors.h"
#include "cli/times.h"

namespace rk::cli {
namespace {

using Settings = std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)>;

std::string_view or_empty(const char* text) { return text != nullptr ? text : ""; }

bool has(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }

bool is_uri(std::string_view conninfo) {
  return conninfo.starts_with("postgres://") || conninfo.starts_with("postgresql://");
}

std::string value_in(const Settings& settings, std::string_view keyword) {
  for (const PQconninfoOption* option = settings.get(); option != nullptr && option->keyword != nullptr;
       ++option) {
    if (option->keyword == keyword) return std::string(or_empty(option->val));
  }
  return "";
}

Settings settings_in(const std::string& conninfo) {
  return {PQconninfoParse(conninfo.c_str(), nullptr), PQconninfoFree};
}

// An unescaped @, / or ? in a password makes a part of it a host, a port or a database.
bool has_stray_at_sign(std::string_view uri) {
  uri.remove_prefix(uri.find("://") + 3);
  const size_t last = uri.substr(0, uri.find('=', uri.find('?'))).rfind('@');
  return last != uri.npos && uri.find_first_of("@/?") < last;
}

// Nothing if it is malformed. libpq's messages would quote it, or the parts that it misreads.
std::optional<std::string> password_in(const std::string& conninfo) {
  // As for psql, a text that is neither a list of settings nor a URI is a database's name.
  if (!has(conninfo, "=") && !is_uri(conninfo))
    return conninfo.find_first_of("@:") == conninfo.npos ? std::optional("") : std::nullopt;
  const Settings settings = settings_in(conninfo);
  if (!settings || (is_uri(conninfo) && has_stray_at_sign(conninfo)) ||
      value_in(settings, "port").find_first_not_of("0123456789, ") != std::string::npos)
    return std::nullopt;
  for (const PQconninfoOption* option = settings.get(); option->keyword != nullptr; ++option) {
    const std::string_view value = or_empty(option->val);
    // A setting that is left empty takes the next one as its value.
    const bool holds_another =
        has(value, "password=") || has(value, "://") || (has(value, ":") && has(value, "@"));
    if (holds_another && !has(option->keyword, "password")) return std::nullopt;
  }
  return value_in(settings, "password");
}

}  // namespace

std::string_view Rows::text(int row, int column) const {
  return {PQgetvalue(result_.get(), row, column),
          static_cast<size_t>(PQgetlength(result_.get(), row, column))};
}

int64_t Rows::integer(int row, int column) const {
  uint64_t value = 0;
  for (const unsigned char byte : text(row, column)) value = value << 8 | byte;
  return static_cast<int64_t>(value);
}

int64_t Rows::moment(int row, int column) const {
  // The server counts from 2000. Infinity is kept far from overflow.
  constexpr int64_t kFar = int64_t{1} << 59;
  return std::clamp(integer(row, column), -kFar, kFar) + 946'684'800 * kSecond;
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
  // What comes later wins, and all of these win over the environment and a service file.
  const std::array<const char*, 5> keywords = {"connect_timeout", "fallback_application_name", "dbname",
                                               "client_encoding"};
  const bool has_timeout = !value_in({PQconndefaults(), PQconninfoFree}, "connect_timeout").empty() ||
                           !value_in(settings_in(conninfo_), "service").empty();
  const std::array<const char*, 5> values = {has_timeout ? "" : "10", "rk-fingerprint", conninfo_.c_str(),
                                             "UTF8"};
  connection_.reset(PQconnectdbParams(keywords.data(), values.data(), 1));
  if (PQstatus(connection_.get()) != CONNECTION_OK) fail(PQerrorMessage(connection_.get()));
  PQsetNoticeReceiver(
      connection_.get(),
      [](void* warnings, const PGresult* notice) {
        // Such as that a part of the history is damaged.
        if (or_empty(PQresultErrorField(notice, PG_DIAG_SEVERITY_NONLOCALIZED)) == "WARNING" &&
            or_empty(PQresultErrorField(notice, PG_DIAG_SQLSTATE)).starts_with("01"))
          static_cast<std::set<std::string>*>(warnings)->emplace(
              or_empty(PQresultErrorField(notice, PG_DIAG_MESSAGE_PRIMARY)));
      },
      &warnings_);
  name_ = "server " + std::to_string(number_) + " (" + PQhost(connection_.get()) + ":" +
          PQport(connection_.get()) + ")";
}

Rows Connection::run(const std::string& query, const std::vector<std::optional<std::string>>& parameters,
                     int64_t most_seconds) {
  // A server that has restarted has closed the connection, after a last message.
  for (int reads = 0; connection_ && reads < 2; ++reads) {
    if (PQconsumeInput(connection_.get()) == 0) connection_.reset();
  }
  if (!connection_) connect();
  std::vector<const char*> values;
  values.reserve(parameters.size());
  for (const std::optional<std::string>& value : parameters)
    values.push_back(value ? value->c_str() : nullptr);
  if (PQsendQueryParams(connection_.get(), query.c_str(), static_cast<int>(values.size()), nullptr,
                        values.data(), nullptr, nullptr, 1) == 0)
    fail(PQerrorMessage(connection_.get()));
  const int64_t start = now().microseconds;
  await_input(start, most_seconds);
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
  await_input(start, most_seconds);
  PQclear(PQgetResult(connection_.get()));
  return rows;
}

void Connection::await_input(int64_t start, int64_t most_seconds) {
  constexpr int kPollMs = 200;
  while (PQisBusy(connection_.get()) != 0) {
    if (now().microseconds > start + most_seconds * kSecond)
      fail("no answer within " + std::to_string(most_seconds) + " s");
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
