// A statement that waits for a table's lock has passed no hook, and pg_stat_activity may have only the start
// of its text. So the worker signals the session, whose handler posts the whole text here.
#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/stats/model/figures.h"

namespace rk::stats {

struct Letter {
  uint32_t serial;
  Time arrival;
  std::string_view user;
  std::string_view application;
  std::string_view text;  // From the statement to the end of its message.
};

class Mailbox {
 public:
  static constexpr size_t kBytes = 512 << 10;

  // Safe in a signal handler. Puts its number in `place`, unless there is no room.
  void post(const Letter& letter, std::atomic<uint32_t>& place) {
    const uint64_t size = sizeof letter + letter.user.size() + letter.application.size() + letter.text.size();
    uint64_t state = state_;
    do {
      if ((state & kUsed) + size > kBytes) return;
    } while (!state_.compare_exchange_weak(state, state + size + kOneWriter));
    char* at = bytes_ + (state & kUsed);
    Letter copy = letter;
    char* end = at + sizeof letter;
    for (std::string_view* text : {&copy.user, &copy.application, &copy.text}) {
      *text = {end, text->copy(end, text->size())};
      end += text->size();
    }
    std::memcpy(at, &copy, sizeof copy);
    place = (state & kUsed) + 1;
    state_ -= kOneWriter;
  }

  Letter read(uint32_t number) const {
    Letter letter;
    std::memcpy(&letter, bytes_ + number - 1, sizeof letter);
    return letter;
  }

  // For the worker. `read_all` must take the letter of every slot.
  template <class ReadAll>
  void empty_with(ReadAll read_all) {
    uint64_t state = state_;
    if (state == 0) return;
    read_all();
    // Only if nobody has begun or ended a letter meanwhile.
    if (state < kOneWriter) state_.compare_exchange_strong(state, 0);
  }

 private:
  static constexpr uint64_t kOneWriter = uint64_t{1} << 32, kUsed = kOneWriter - 1;

  std::atomic<uint64_t> state_ = 0;  // How many are writing, and how many bytes are used.
  char bytes_[kBytes];
};

}  // namespace rk::stats
