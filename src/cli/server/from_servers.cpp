#include "cli/server/from_servers.h"

#include <iconv.h>

#include <algorithm>
#include <unordered_set>

#include "cli/input/decode.h"
#include "cli/output/words.h"
#include "cli/server/details.h"

namespace rk::cli {
namespace {

// What cannot be converted stays as it is, and is spelled out when it is shown.
void to_utf8(std::string& text, int encoding) {
  const std::string_view name = pg_encoding_to_char(encoding);
  if (name == "UTF8" || name == "MULE_INTERNAL" ||
      std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; }))
    return;
  const std::string charset = charset_named(std::string(name));
  if (charset.empty()) return;
  const std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> converter(
      iconv_open("UTF-8", charset.c_str()), iconv_close);
  std::string converted(4 * text.size(), '\0');
  char *in = text.data(), *out = converted.data();
  size_t left = text.size(), room = converted.size();
  iconv(converter.get(), &in, &left, &out, &room);
  if (left == 0) text.assign(converted.data(), out);
}

bool has_part_in_report(const stats::Figures& figures) {
  return std::ranges::any_of(
      std::array{stats::kCalls, stats::kTime, stats::kBusyTime, stats::kBlockingTime, stats::kPauseTime},
      [&](stats::Figure figure) { return figures[figure] > 0; });
}

}  // namespace

stats::Period FromServers::translated(stats::Period period, Server& server) {
  // None is moved before all are judged, since a transaction is known by the texts of its shapes.
  std::vector<std::pair<stats::Key, stats::Account*>> wanted;
  for (auto& [key, account] : period.accounts) {
    const std::string& database = server.database_name(key.database);
    if (!options_.filter.databases.passes(database)) continue;
    const auto is_reader = [&, &key = key](uint64_t shape) {
      return server.is_reader(shape, period.text_of(key.shape(shape)));
    };
    if (key.is_transaction ? std::ranges::any_of(shapes_in_transaction(account.text), is_reader)
                           : is_reader(key.fingerprint))
      continue;
    if (!key.is_transaction) to_utf8(account.text.bytes, account.text.encoding);
    for (auto& [id, detail] : account.details) to_utf8(detail.label, account.text.encoding);
    if (!key.is_transaction && has_part_in_report(account.figures)) databases_[key.fingerprint].add(database);
    wanted.emplace_back(stats::Key{key.fingerprint, stats::kNoDatabase, key.is_transaction}, &account);
  }
  stats::Period result{period.span, {}};
  for (const auto& [key, account] : wanted) {
    if (const auto same = result.accounts.find(key); same != result.accounts.end()) {
      same->second.add(*account);
    } else {
      result.accounts.emplace(key, std::move(*account));
    }
  }
  return result;
}

void FromServers::add(stats::Period period) {
  whole_.add(period, stats::Parts::all());
  if (whole_.accounts.size() > 2 * options_.max_shapes) whole_.shrink(options_.max_shapes);
  // Over time, the page shows durations, waits and plans. The other formats only give their findings a time.
  const bool is_page = options_.format == "html";
  const stats::Parts needed{.detail_kinds = (is_page ? 1U << stats::kWait | 1U << stats::kPlan : 0) |
                                            (filters_senders() ? 1U << stats::kSource : 0)};
  std::erase_if(period.accounts, [](const auto& item) { return item.first.is_transaction; });
  for (auto& [key, account] : period.accounts) {
    account.text = {};
    if (!is_page) account.latencies.clear();
    std::erase_if(account.details, [&](const auto& item) { return !needed.has(item.second.kind); });
  }
  totals_.periods.add(period);
}

void FromServers::add_shapes(const SenderFilter* senders) {
  for (const auto& [key, account] : whole_.accounts) {
    if (key.is_transaction || !has_part_in_report(account.figures)) continue;
    const uint64_t fingerprint = key.fingerprint;
    const bool is_narrowed = senders != nullptr && senders->share_of(fingerprint) == SenderFilter::kSome;
    if (key.is_rest()) {
      add_figures(totals_.unlisted(), account, is_narrowed);
      continue;
    }
    totals_.update(
        fingerprint, [&, &account = account] { return account.text.bytes; },
        [&, &account = account](Shape& shape) {
          add_figures(shape.figures, account, is_narrowed);
          add_details(shape, account, whole_, options_, totals_);
          shape.databases = databases_[fingerprint];
          shape.is_partial |= senders != nullptr && senders->has_doubts_about(fingerprint);
        });
  }
  totals_.transactions = transactions_in(whole_);
}

void FromServers::filter_senders(Reading& reading) {
  SenderFilter senders(options_.filter, whole_);
  std::unordered_set<uint64_t> blockers;
  uint64_t narrowed = 0;
  for (const auto& [key, account] : whole_.accounts) {
    if (key.is_transaction || senders.share_of(key.fingerprint) == SenderFilter::kNone) continue;
    narrowed +=
        senders.share_of(key.fingerprint) == SenderFilter::kSome && account.figures[stats::kCalls] > 0;
    for (const stats::Detail* wait : account.details_of(stats::kWait)) blockers.insert(wait->subject);
  }
  whole_ = senders.apply(whole_);
  add_shapes(&senders);
  std::erase_if(reading.incidents, [&](const Finding& finding) {
    return totals_.find(finding.fingerprint) == nullptr &&
           !(finding.kind == "lock" && blockers.contains(finding.fingerprint));
  });
  if (narrowed > 0) {
    reading.notes.push_back(
        counted(narrowed, "shape") +
        " also had calls that the filters leave out. Servers count only calls, errors and time for "
        "each user and application, so percentiles, waits and plans are missing there, and findings "
        "are about all calls.");
  }
  if (senders.doubtful_calls() > 0) {
    reading.notes.push_back(
        "Up to " + counted(senders.doubtful_calls(), "call") +
        " are left out, since the servers do not tell both their user and their application.");
  }
  Periods all = std::exchange(totals_.periods, {});
  for (size_t index = 0; index < all.size(); ++index)
    totals_.periods.add(senders.apply(all.at(index, stats::Parts::all())));
}

void FromServers::finish(Reading& reading) {
  filters_senders() ? filter_senders(reading) : add_shapes(nullptr);
  add_notes(reading);
}

void FromServers::add_notes(Reading& reading) const {
  const Figures& unlisted = totals_.dropped();
  if (totals_.has_dropped()) return;
  if (unlisted.errors > 0)
    reading.notes.push_back(counted(unlisted.errors, "error") +
                            " count in the totals alone, as syntax errors do, which have no shape.");
  if (unlisted.calls > unlisted.errors) {
    reading.notes.push_back(
        counted(unlisted.calls - unlisted.errors, "call") +
        " count in the totals alone, since their shapes did not fit. Choose more folds, or "
        "raise rk_fingerprint.max_shapes.");
  }
}

}  // namespace rk::cli
