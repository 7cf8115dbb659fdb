#include "cli/server/fleet.h"

#include <algorithm>

#include "cli/errors.h"
#include "cli/library.h"
#include "cli/output/words.h"

namespace rk::cli {
namespace {

std::string fold_words(const std::vector<std::string>& folds) {
  return folds.empty() ? "no folds" : "the folds " + joined(folds, ",");
}

}  // namespace

Fleet::Fleet(Options given, Messages& messages)
    : options(std::move(given)),
      filter(options.filter),
      totals(options),
      from_servers(options, totals),
      messages_(messages) {
  if (options.connections.empty()) options.connections.emplace_back();
  for (const std::string& conninfo : options.connections) servers.emplace_back(conninfo, servers.size() + 1);
  for (auto server = servers.begin(); server != servers.end();) {
    try {
      server->prepare();
    } catch (const InputError& error) {
      // One that is down must not keep the past of the others from being told.
      if (options.command == "live" || servers.size() == 1) throw;
      messages.error(error.what());
      server = servers.erase(server);
      continue;
    }
    const auto same = std::ranges::find(servers.begin(), server, server->started(), &Server::started);
    if (same != server) messages.warning(server->name() + " is " + same->name() + " again, and counts once");
    server = same != server ? servers.erase(server) : std::next(server);
  }
  agree_on_folds();
  if (options.baseline) baseline_ = load_baseline(*options.baseline, folds_named(options.folds));
}

void Fleet::agree_on_folds() {
  const Server& first = servers.front();
  for (const Server& server : servers) {
    if (server.has_other_folds())
      reading.notes.push_back("Some databases or roles of " + server.name() +
                              " have other folds, and so other shapes for the same query.");
    if (folds_named(server.folds()) == folds_named(first.folds())) continue;
    throw InputError(first.name() + " has " + fold_words(first.folds()) + " and " + server.name() + " has " +
                     fold_words(server.folds()) +
                     "; set rk_fingerprint.query_id_fold alike, or report on each alone");
  }
  if (!options.folds.empty() && folds_named(options.folds) != folds_named(first.folds())) {
    throw UsageError("--fold differs from rk_fingerprint.query_id_fold: " + first.name() + " has " +
                     fold_words(first.folds()));
  }
  options.folds = first.folds();
}

void Fleet::add(stats::Period period) {
  const bool knows_zone = !totals.zone().offsets().empty();
  for (const int64_t moment : {period.span.start, period.span.end})
    totals.cover(knows_zone ? totals.zone().at(moment) : Time{moment, servers.front().now().offset});
  from_servers.add(std::move(period));
}

void Fleet::add_incidents(const Server& server, std::vector<Finding> incidents) {
  for (Finding& finding : incidents) {
    if (servers.size() > 1) finding.message += " That was on " + server.name() + ".";
    reading.incidents.push_back(std::move(finding));
  }
  std::ranges::stable_sort(reading.incidents, std::greater(), &Finding::lost_ms);
}

void Fleet::write(Output& out) {
  from_servers.finish(reading);
  for (const Server& server : servers) {
    for (const std::string& warning : server.warnings()) messages_.warning(server.name() + ": " + warning);
  }
  reading.servers = servers.size();
  reading.filters = filter.descriptions();
  reading.errors = messages_.errors();
  reading.warnings = messages_.warnings();
  write_report(Report(options, totals, reading, baseline_ ? &*baseline_ : nullptr), out, messages_);
}

}  // namespace rk::cli
