#include "cli/server/server.h"

#include <algorithm>
#include <cctype>

#include "cli/errors.h"
#include "cli/library.h"
#include "cli/output/words.h"
#include "core/stats/findings/findings.h"
#include "core/stats/period/encoding.h"

namespace rk::cli {
namespace {

// For a long range of many shapes.
constexpr int64_t kHistorySeconds = 600;

constexpr const char* kExtensionQuery =
    "SELECT extnamespace::pg_catalog.regnamespace::pg_catalog.text, extversion, pg_catalog.current_database()"
    " FROM (SELECT) one LEFT JOIN pg_catalog.pg_extension ON extname OPERATOR(pg_catalog.=) 'rk_fingerprint'";

// The session's own come first, with whether it is tracked.
constexpr const char* kFoldsQuery =
    "SELECT pg_catalog.current_setting('rk_fingerprint.query_id_fold', true),"
    " pg_catalog.current_setting('rk_fingerprint.track_shapes', true), 0"
    " UNION SELECT pg_catalog.split_part(line, '=', 2), NULL, 1"
    " FROM pg_catalog.pg_db_role_setting, pg_catalog.unnest(setconfig) line"
    " WHERE pg_catalog.starts_with(line, 'rk_fingerprint.query_id_fold=') ORDER BY 3, 1";

constexpr const char* kDatabasesQuery = "SELECT oid, datname FROM pg_catalog.pg_database";

constexpr const char* kRangeQuery =
    "SELECT $1::pg_catalog.timestamptz AS since, $2::pg_catalog.timestamptz AS until";

constexpr const char* kSelectPeriods =
    "SELECT period_start, period_end, recorded_us, format, figures, texts,"
    " extract(timezone FROM period_start)::bigint, pg_catalog.pg_postmaster_start_time(),"
    " pg_catalog.concat(pg_catalog.inet_server_addr(), ':', pg_catalog.current_setting('port')) FROM ";

std::vector<std::string> words_in(std::string_view text) {
  std::vector<std::string> words(1);
  for (const unsigned char c : text) {
    if (std::isalnum(c) != 0)
      words.back() += static_cast<char>(std::tolower(c));
    else if (!words.back().empty())
      words.emplace_back();
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

std::string literal(int64_t moment) { return iso_time({moment, 0}); }

}  // namespace

void Server::prepare() {
  find_extension();
  const Rows status = connection_.run(
      "SELECT pg_catalog.pg_postmaster_start_time(), max_history_bytes, pg_catalog.now(),"
      " extract(timezone FROM pg_catalog.now())::bigint,"
      " coalesce(history_start, pg_catalog.pg_postmaster_start_time()) FROM " +
      schema_ + ".rk_status");
  started_ = status.moment(0, 0);
  keeps_history_ = status.integer(0, 1) > 0;
  now_ = {status.moment(0, 2), static_cast<int32_t>(status.integer(0, 3))};
  history_start_ = status.moment(0, 4);
  find_folds();
  for (const char* query : {kExtensionQuery, kFoldsQuery, kDatabasesQuery, kRangeQuery})
    own_fingerprints_.push_back(fingerprint_of(query, folds_named(folds_)));
}

void Server::find_extension() {
  const Rows extension = connection_.run(kExtensionQuery);
  const std::string database = name() + ": database \"" + std::string(extension.text(0, 2)) + "\"";
  if (extension.is_null(0, 0))
    throw InputError(database + " lacks the extension; run CREATE EXTENSION rk_fingerprint there");
  if (const std::string_view version = extension.text(0, 1);
      version == "0.1.0" || version == "0.2.0" || version == "0.3.0") {
    throw InputError(
        database + " still has version " + std::string(version) +
        " of the extension, which keeps no history; install this release, restart the server, and run "
        "ALTER EXTENSION rk_fingerprint UPDATE there");
  }
  schema_ = extension.text(0, 0);
}

void Server::find_folds() {
  const Rows settings = connection_.run(kFoldsQuery);
  // Where only some databases are tracked, the folds are theirs.
  const int first = settings.text(0, 1) != "on" && settings.count() > 1 ? 1 : 0;
  folds_ = words_in(settings.text(first, 0));
  for (int row = first + 1; row < settings.count(); ++row)
    has_other_folds_ |= folds_named(words_in(settings.text(row, 0))) != folds_named(folds_);
}

Range Server::range_of(const Filter& filter) {
  const auto written = [&](const std::optional<Filter::Bound>& bound) -> std::optional<std::string> {
    if (!bound) return std::nullopt;
    return bound->ago ? literal(now_.microseconds - *bound->ago) : iso_time(bound->time);
  };
  const Rows ends = connection_.run(kRangeQuery, {written(filter.since()), written(filter.until())});
  const int64_t until = filter.until() ? ends.moment(0, 1) : now_.microseconds;
  const int64_t since = filter.since() ? ends.moment(0, 0) : until - stats::kHour;
  if (since >= until) {
    throw UsageError(filter.until()
                         ? "--since must be earlier than --until"
                         : "--since is in the future: on " + name() + " it is " + readable_time(now_));
  }
  return {since, until};
}

void Server::decode(const Rows& rows, const std::function<void(stats::Period, int32_t)>& take) const {
  stats::LongTexts texts;
  for (int row = 0; row < rows.count(); ++row) {
    if (rows.integer(row, 3) != stats::kPeriodFormat)
      throw InputError(
          name() + ": its extension is of a later release than this program; install that release here too");
    stats::Period period;
    const bool is_whole =
        stats::decode_long_texts(rows.text(row, 5), texts) &&
        stats::decode_figures(
            rows.text(row, 4), {rows.moment(row, 0), rows.moment(row, 1), rows.integer(row, 2)},
            [&]() -> const stats::LongTexts& { return texts; }, stats::Parts::all(), period);
    if (!is_whole) throw InputError(name() + ": a period of its history is malformed");
    take(std::move(period), static_cast<int32_t>(rows.integer(row, 6)));
  }
}

void Server::read_history(Range range, int64_t step,
                          const std::function<void(stats::Period, int32_t)>& take) {
  decode(connection_.run(kSelectPeriods + schema_ + ".rk_periods($1, $2, $3)",
                         {literal(range.since), literal(range.until), std::to_string(step / 1000) + " ms"},
                         kHistorySeconds),
         take);
}

std::vector<stats::Period> Server::read_latest(const std::map<int64_t, int64_t>& starts,
                                               std::optional<int64_t> otherwise, Identity& identity) {
  std::vector<std::string> servers, times;
  for (const auto& [server, start] : starts) {
    servers.push_back(literal(server));
    times.push_back(literal(start));
  }
  const Rows rows =
      !keeps_history_
          ? connection_.run(kSelectPeriods + schema_ + ".rk_periods()")
          : connection_.run(
                kSelectPeriods + schema_ +
                    ".rk_periods(coalesce(($1::pg_catalog.timestamptz[])[pg_catalog.array_position("
                    "$2::pg_catalog.timestamptz[], pg_catalog.pg_postmaster_start_time())], $3,"
                    " pg_catalog.now()), NULL)",
                {"{" + joined(times, ",") + "}", "{" + joined(servers, ",") + "}",
                 otherwise ? std::optional(literal(*otherwise)) : std::nullopt});
  std::vector<stats::Period> periods;
  decode(rows, [&](stats::Period period, int32_t) { periods.push_back(std::move(period)); });
  if (!periods.empty()) identity = {rows.moment(0, 7), std::string(rows.text(0, 8))};
  return periods;
}

std::vector<Finding> Server::read_findings(Range range, const NameFilter& databases) {
  const Rows rows = connection_.run(
      "SELECT kind, fingerprint, started, ended, (lost_ms OPERATOR(pg_catalog.*) "
      "1000::pg_catalog.float8)::bigint,"
      " message, query, datname FROM " +
          schema_ + ".rk_findings($1, $2)",
      {literal(range.since), literal(range.until)}, kHistorySeconds);
  std::vector<Finding> findings;
  for (int row = 0; row < rows.count(); ++row) {
    if (!databases.passes(rows.text(row, 7))) continue;
    findings.push_back({std::string(rows.text(row, 0)),
                        static_cast<uint64_t>(rows.integer(row, 1)),
                        {rows.moment(row, 2), rows.moment(row, 3)},
                        static_cast<double>(rows.integer(row, 4)) / 1000,
                        without_times(rows.text(row, 5)),
                        std::string(rows.text(row, 6))});
  }
  return findings;
}

const std::string& Server::database_name(uint32_t id) {
  if (!databases_.contains(id) && id != stats::kNoDatabase) {
    const Rows rows = connection_.run(kDatabasesQuery);
    for (int row = 0; row < rows.count(); ++row) databases_[rows.integer(row, 0)] = rows.text(row, 1);
  }
  return databases_[id];
}

bool Server::is_reader(uint64_t fingerprint, std::string_view text) const {
  return std::ranges::count(own_fingerprints_, fingerprint) > 0 || stats::reads_statistics(text);
}

}  // namespace rk::cli
