#include "core/stats/rows/session_call.h"

namespace rk::stats {

void add_call_of_session(Shared& shared, size_t number, int32_t pid, Time arrival, Cells& cells) {
  Slot& slot = shared.slots[number];
  std::unique_lock guard(slot.lock);
  if (slot.pid != pid || slot.shown.arrival != arrival) return;
  const Key key = slot.key_of(slot.shown.fingerprint);
  const Sender sender = slot.sender;
  guard.unlock();
  Text text;
  shared.tables.shapes.offer_text(key, text);
  std::string_view tags = cells.keep(std::string(sender.label()));
  take_field(tags);
  take_field(tags);
  cells.encoding = slot.encoding;
  cells.fingerprint(key.fingerprint).text(cells.keep(std::move(text.bytes))).bytes(tags);
}

}  // namespace rk::stats
