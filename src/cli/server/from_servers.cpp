#include "cli/server/from_servers.h"

#include <iconv.h>

#include <algorithm>
#include <unordered_set>

#include "cli/input/decode.h"
#include "cli/output/words.h"
#include "cli/server/details.h"
#include "cli/server/senders.h"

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
  stats::Period result{period.span, {}};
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
    result.accounts[{key.fingerprint, stats::kNoDatabase, key.is_transaction}].add(account);
  }
  return result;
}

stats::Period FromServers::whole() const {
  stats::Period sum;
  for (size_t index = 0; index < totals_.periods.size(); ++index) {
    totals_.periods.add_to(sum, index, stats::Parts::all());
    if (sum.accounts.size() > 2 * options_.max_shapes) sum.shrink(options_.max_shapes);
  }
  return sum;
}

void FromServers::finish(Reading& reading) {
  stats::Period sum = whole();
  std::optional<SenderFilter> senders;
  if (options_.filter.users.is_set() || options_.filter.applications.is_set()) {
    senders.emplace(options_.filter, sum);
    Periods all = std::exchange(totals_.periods, {});
    for (size_t index = 0; index < all.size(); ++index)
      totals_.periods.add(senders->apply(all.at(index, stats::Parts::all())));
    sum = whole();
  }
  std::unordered_set<uint64_t> blockers;
  uint64_t narrowed = 0;
  for (const auto& [key, account] : sum.accounts) {
    if (key.is_transaction || !has_part_in_report(account.figures)) continue;
    const uint64_t fingerprint = key.fingerprint;
    const bool is_narrowed = senders && senders->share_of(fingerprint) == SenderFilter::kSome;
    narrowed += is_narrowed;
    if (key.is_rest()) {
      add_figures(totals_.unlisted(), account, is_narrowed);
      continue;
    }
    totals_.update(
        fingerprint, [&, &account = account] { return account.text.bytes; },
        [&, &account = account](Shape& shape) {
          add_figures(shape.figures, account, is_narrowed);
          add_details(shape, account, sum, options_, totals_);
          shape.databases = databases_[fingerprint];
          shape.is_partial |= senders && senders->has_doubts_about(fingerprint);
          for (const Blocker& blocker : shape.blockers.top(SIZE_MAX)) blockers.insert(blocker.fingerprint);
        });
  }
  totals_.transactions = transactions_in(sum);
  add_notes(reading);
  if (!senders) return;
  std::erase_if(reading.incidents, [&](const Finding& finding) {
    return totals_.find(finding.fingerprint) == nullptr &&
           !(finding.kind == "lock" && blockers.contains(finding.fingerprint));
  });
  if (narrowed > 0) {
    reading.notes.push_back(
        counted(narrowed, "shape") +
        " also had calls that the filters leave out. Servers count only "
        "calls, errors and time for each user and application, so percentiles are missing there, "
        "waits and plans can be, and findings are about all calls.");
  }
  if (senders->doubtful_calls() > 0) {
    reading.notes.push_back("Up to " + counted(senders->doubtful_calls(), "call") +
                            " are left out of the shapes marked partial, since the servers do not tell both "
                            "their user and their application.");
  }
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
