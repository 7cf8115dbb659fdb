#include "rk_fingerprint/log.h"

#include <memory>

#include "abi/boundary.h"
#include "core/log/reader.h"

using rk::Interrupt;
using namespace rk::abi;

struct rk_log_reader {
  explicit rk_log_reader(std::string_view log) : core(log) {}

  rk::log::Reader core;
};

rk_status rk_log_open(rk_bytes log, rk_log_reader** reader) noexcept {
  const auto open = [&](Interrupt&) { *reader = std::make_unique<rk_log_reader>(view(log)).release(); };
  return guarded(nullptr, open);
}

rk_status rk_log_next(rk_log_reader* reader, const rk_host* host, rk_log_statement* statement,
                      bool* found) noexcept {
  return guarded(host, [&](Interrupt& interrupt) {
    const std::optional<rk::log::Statement> next = reader->core.next(interrupt);
    *found = next.has_value();
    if (!next) return;
    *statement = {.line = next->line,
                  .phase = static_cast<rk_log_phase>(next->phase),
                  .has_duration = next->duration_ms.has_value(),
                  .duration_ms = next->duration_ms.value_or(0),
                  .query = {next->query.data(), next->query.size()}};
  });
}

void rk_log_close(rk_log_reader* reader) noexcept { delete reader; }
