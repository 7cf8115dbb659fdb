#include "cli/live/server.h"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "abi/internal/shapes.h"
#include "cli/errors.h"
#include "cli/library.h"

namespace rk::cli {
namespace {

constexpr const char* kExtensionQuery =
    "SELECT extnamespace::pg_catalog.regnamespace, extversion, pg_catalog.current_database()"
    " FROM (SELECT) one LEFT JOIN pg_catalog.pg_extension ON extname OPERATOR(pg_catalog.=) 'rk_fingerprint'";

// The session's own come first, with whether it is tracked.
constexpr const char* kFoldsQuery =
    "SELECT pg_catalog.current_setting('rk_fingerprint.query_id_fold', true),"
    " pg_catalog.current_setting('rk_fingerprint.track_shapes', true), 0"
    " UNION SELECT pg_catalog.split_part(line, '=', 2), NULL, 1"
    " FROM pg_catalog.pg_db_role_setting, pg_catalog.unnest(setconfig) line"
    " WHERE pg_catalog.starts_with(line, 'rk_fingerprint.query_id_fold=') ORDER BY 3, 1";

constexpr const char* kClockQuery =
    "SELECT pg_catalog.date_part('epoch', pg_catalog.clock_timestamp()),"
    " extract(epoch FROM pg_catalog.pg_postmaster_start_time())";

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

ShapeKey key_in(const Rows& rows, int row) {
  return {rows.integer(row, 0),
          rows.is_null(row, 1) ? std::nullopt : std::optional<uint64_t>(rows.integer(row, 1))};
}

Counts counts_in(const Rows& rows, int row) {
  return {rows.integer(row, 2), rows.integer(row, 3), rows.number(row, 4)};
}

ShapeCounters shape_in(const Rows& rows, int row) {
  ShapeCounters shape;
  shape.counts = counts_in(rows, row);
  shape.database = rows.text(row, 5);
  shape.text = rows.text(row, 6);
  shape.first_seen = rows.number(row, 7);
  if (!rows.is_null(row, 9)) shape.max_ms = rows.number(row, 9);
  // {0,3,...}
  const std::string_view array = rows.text(row, 10);
  size_t bucket = 0;
  for (const char* at = array.begin(); at < array.end() && bucket < RK_LATENCY_BUCKETS; ++bucket) {
    int64_t calls = 0;
    at = std::from_chars(at + 1, array.end(), calls).ptr;
    if (calls <= 0) continue;
    shape.latencies[bucket] = calls;
    shape.timed_ms += rows.number(row, 8) * static_cast<double>(calls);
  }
  return shape;
}

}  // namespace

Rows Server::run(const std::string& query) {
  const uint64_t fingerprint = fingerprint_of(query, folds_named(folds_));
  if (!is_own(fingerprint)) own_fingerprints_.push_back(fingerprint);
  return connection_.run(query);
}

void Server::prepare() {
  const Rows extension = run(kExtensionQuery);
  const std::string database = "database \"" + std::string(extension.text(0, 2)) + "\"";
  if (extension.is_null(0, 0))
    throw InputError(name() + ": " + database +
                     " lacks the extension; run CREATE EXTENSION rk_fingerprint there");
  if (const std::string_view version = extension.text(0, 1); version == "0.1.0" || version == "0.2.0") {
    throw InputError(name() + ": " + database + " has version " + std::string(version) +
                     " of the extension; run ALTER EXTENSION rk_fingerprint UPDATE there");
  }
  schema_ = extension.text(0, 0);
  find_folds();
}

void Server::find_folds() {
  const Rows settings = run(kFoldsQuery);
  // Where only some databases are tracked, the folds are theirs.
  const int first = settings.text(0, 1) != "on" && settings.count() > 1 ? 1 : 0;
  folds_ = words_in(settings.text(first, 0));
  for (int row = first + 1; row < settings.count(); ++row)
    has_other_folds_ |= folds_named(words_in(settings.text(row, 0))) != folds_named(folds_);
}

Counters Server::read() {
  const Rows clock = run(kClockQuery);
  Counters counters{clock.number(0, 0), std::string(clock.text(0, 1)), {}};
  const Rows shapes =
      run("SELECT dbid, fingerprint, calls, errors, total_ms, datname, query,"
          " pg_catalog.date_part('epoch', first_seen), mean_ms, max_ms, latencies FROM " +
          schema_ + ".rk_shapes()");
  const Rows errors = run("SELECT dbid, fingerprint, sqlstate, errors FROM " + schema_ +
                          ".rk_shape_errors() WHERE sqlstate IS NOT NULL");
  const Rows sources = run("SELECT dbid, fingerprint, calls, errors, total_ms, kind, name FROM " + schema_ +
                           ".rk_shape_sources() WHERE name IS NOT NULL");
  for (int row = 0; row < shapes.count(); ++row)
    counters.shapes.emplace(key_in(shapes, row), shape_in(shapes, row));
  for (int row = 0; row < errors.count(); ++row) {
    if (const auto shape = counters.shapes.find(key_in(errors, row)); shape != counters.shapes.end())
      shape->second.errors[std::string(errors.text(row, 2))] = errors.integer(row, 3);
  }
  for (int row = 0; row < sources.count(); ++row) {
    if (const auto shape = counters.shapes.find(key_in(sources, row)); shape != counters.shapes.end())
      shape->second.sources[{std::string(sources.text(row, 5)), std::string(sources.text(row, 6))}] =
          counts_in(sources, row);
  }
  return counters;
}

bool Server::is_own(uint64_t fingerprint) const {
  return std::ranges::count(own_fingerprints_, fingerprint) > 0;
}

}  // namespace rk::cli
