#include "core/stats/session/identity.h"

#include <algorithm>

#include "core/sql/facts/do_block.h"
#include "core/sql/facts/wrapped_query.h"
#include "core/sql/folds/engine/memo.h"
#include "core/sql/folds/folds.h"
#include "core/sql/texts/abbreviation.h"
#include "core/sql/texts/possible_values.h"
#include "core/sql/texts/splitter.h"

namespace rk::stats {

uint64_t fingerprint_of(std::string_view statement, uint32_t folds, bool is_query, Interrupt& interrupt) {
  if (!is_query) {
    if (const auto code = sql::code_of_do_block(statement, interrupt))
      return hash::polynomial({code->data(), code->size()}, interrupt);
  }
  return sql::Normalized(statement, sql::Folds(folds), interrupt, &sql::Memo::shared()).fingerprint();
}

std::string text_to_show(std::string_view statement, uint32_t folds, bool is_confirmed, size_t room,
                         Encoding encoding, Interrupt& interrupt) {
  const sql::Normalized normalized(statement, sql::Folds(folds), interrupt, &sql::Memo::shared());
  std::string text = is_confirmed ? std::string(normalized.text())
                                  : sql::without_possible_values(normalized.text(), interrupt);
  // The width is in characters, which can have several bytes.
  for (size_t width = room; text.size() > room; width /= 2)
    text = sql::abbreviate(text, width, encoding, interrupt);
  return text;
}

std::string_view query_at(std::string_view source, Interrupt& interrupt) {
  const std::string_view command = sql::Splitter(source, interrupt).next();
  const std::string_view query = sql::wrapped_query(command, interrupt);
  return query.empty() ? command : query;
}

uint64_t IdentityMemo::key_of(std::string_view text, const Settings& settings, Interrupt& interrupt) {
  return mix(hash::polynomial(text, interrupt), settings.tags->hash + settings.folds) | 1;
}

bool IdentityMemo::knows(uint64_t key) const {
  return std::ranges::count(sets_[key / 2 % kSets], key, &Entry::key) > 0;
}

bool IdentityMemo::find(uint64_t key, uint64_t& fingerprint, Tags& tags) {
  for (const Entry& entry : sets_[key / 2 % kSets]) {
    if (entry.key != key) continue;
    const Tags* known = tag_sets_[entry.tags_id % kTagSets].get();
    if (entry.tags_id != 0 && known->id() != entry.tags_id) return false;
    if (entry.tags_id != 0) tags.copy(*known);
    tags.trace = entry.trace;
    fingerprint = entry.fingerprint;
    return true;
  }
  return false;
}

void IdentityMemo::add(uint64_t key, uint64_t fingerprint, const Tags& tags) {
  const uint64_t tags_id = tags.id();
  if (tags_id != 0) {
    std::unique_ptr<Tags>& known = tag_sets_[tags_id % kTagSets];
    if (known == nullptr) known = std::make_unique<Tags>();
    known->copy(tags);
  }
  auto& set = sets_[key / 2 % kSets];
  const auto replaced = std::ranges::find(set.begin(), set.end() - 1, key, &Entry::key);
  std::shift_right(set.begin(), replaced + 1, 1);
  set[0] = {key, fingerprint, tags_id, tags.trace};
}

}  // namespace rk::stats
