#include "rk_fingerprint/sql.h"

#include <string>

#include "abi/boundary.h"
#include "abi/internal/statements.h"
#include "core/base/buffer.h"
#include "core/sql/facts/facts.h"
#include "core/sql/folds/engine/memo.h"
#include "core/sql/folds/folds.h"
#include "core/sql/texts/cut_text.h"
#include "core/sql/texts/splitter.h"

using rk::Buffer;
using rk::Interrupt;
using namespace rk::abi;
using namespace rk::sql;

namespace {

// These two are apart so that the checks are small enough to be inlined.

[[noreturn, gnu::noinline]] void refuse_query(size_t size) {
  throw rk::LimitExceeded("query of " + std::to_string(size) + " bytes exceeds the limit of " +
                          std::to_string(RK_MAX_QUERY_BYTES));
}

[[noreturn, gnu::noinline]] void refuse_folds(uint32_t folds) {
  throw rk::InvalidArgument("unknown folds in " + std::to_string(folds));
}

std::string_view checked_query(rk_bytes query) {
  if (query.size > RK_MAX_QUERY_BYTES) refuse_query(query.size);
  return view(query);
}

Folds checked_folds(uint32_t folds) {
  if (folds > Folds::kAll) refuse_folds(folds);
  return Folds(folds);
}

// One block: an array of rk_bytes, and after it the texts that they point to.
rk_bytes* copy_texts_to_host(std::span<const std::string_view> texts, const rk_host* host,
                             Interrupt& interrupt) {
  Buffer<char> block;
  block.assign(texts.size() * sizeof(rk_bytes), 0, interrupt);
  for (const std::string_view text : texts) block.append(text, interrupt);
  auto* copies = static_cast<rk_bytes*>(copy_bytes_to_host(block.data(), block.size(), host, interrupt));
  const char* data = reinterpret_cast<const char*>(copies + texts.size());
  for (size_t i = 0; i < texts.size(); data += texts[i++].size()) copies[i] = {data, texts[i].size()};
  return copies;
}

}  // namespace

int32_t rk_rules_version() noexcept { return kRulesVersion; }

rk_bytes rk_fold_name(size_t index) noexcept {
  std::string_view name;
  if (index == 0) {
    name = kPresetName;
  } else if (index <= std::size(kFoldTable)) {
    name = kFoldTable[index - 1].name;
  }
  return {name.data(), name.size()};
}

rk_status rk_fold_named(rk_bytes name, uint32_t* fold) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    if (const uint32_t mask = mask_named(view(name)); mask != 0) {
      *fold = mask;
      return;
    }
    // Only ASCII is quoted, since cutting anything else short could split a character.
    constexpr size_t kLongestQuoted = 40;
    std::string message = "unknown fold \"";
    for (const char c : view(name).substr(0, kLongestQuoted)) message += c >= ' ' && c <= '~' ? c : '?';
    message += name.size > kLongestQuoted ? "...\"; the folds are" : "\"; the folds are";
    for (size_t i = 0; rk_fold_name(i).size > 0; ++i)
      message.append(" ").append(view(rk_fold_name(i))).append(",");
    message.pop_back();
    throw rk::InvalidArgument(message);
  });
}

rk_status rk_normalize(rk_bytes query, uint32_t folds, const rk_host* host, rk_bytes* normalized) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *normalized = copy_to_host(
        Normalized(checked_query(query), checked_folds(folds), interrupt, &Memo::shared()).text(), host,
        interrupt);
  });
}

rk_status rk_fingerprint(rk_bytes query, uint32_t folds, const rk_host* host,
                         uint64_t* fingerprint) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *fingerprint =
        Normalized(checked_query(query), checked_folds(folds), interrupt, &Memo::shared()).fingerprint();
  });
}

rk_status rk_split(rk_bytes query, const rk_host* host, rk_bytes** statements, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    Splitter splitter(checked_query(query), interrupt);
    Buffer<rk_bytes, 16> found;
    for (std::string_view statement; !(statement = splitter.next()).empty();) {
      if (found.size() == RK_MAX_STATEMENTS)
        throw rk::LimitExceeded("query exceeds the limit of " + std::to_string(RK_MAX_STATEMENTS) +
                                " statements");
      found.push_back({statement.data(), statement.size()});
    }
    *statements = copy_to_host(found.span(), host, interrupt);
    *count = found.size();
  });
}

rk_status rk_prefix_of(rk_bytes cut, rk_bytes whole, const rk_host* host, bool* is_prefix) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *is_prefix = is_prefix_of(checked_query(cut), checked_query(whole), interrupt);
  });
}

rk_status rk_command(rk_bytes query, const rk_host* host, rk_bytes* command) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    *command = copy_to_host(std::string_view(command_of(checked_query(query), interrupt)), host, interrupt);
  });
}

rk_status rk_tables(rk_bytes query, const rk_host* host, rk_bytes** tables, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const std::optional<std::string> as_sql = autovacuum_as_sql(checked_query(query));
    const std::string_view text = as_sql ? *as_sql : view(query);
    const Normalized normalized(text, Folds(), interrupt);
    const Buffer<std::string_view> names = tables_of(normalized.text(), interrupt, text);
    *tables = copy_texts_to_host(names.span(), host, interrupt);
    *count = names.size();
  });
}

rk_status rk_tags(rk_bytes query, const rk_host* host, rk_tag** tags, size_t* count) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const auto found = tags_of(checked_query(query), interrupt);
    Buffer<std::string_view> texts;
    for (const auto& [key, tag] : found) {
      const std::string_view members[] = {key, tag.value, tag.written_key, tag.written_value};
      static_assert(sizeof(rk_tag) == std::size(members) * sizeof(rk_bytes));
      texts.append(members, interrupt);
    }
    *tags = reinterpret_cast<rk_tag*>(copy_texts_to_host(texts.span(), host, interrupt));
    *count = found.size();
  });
}
