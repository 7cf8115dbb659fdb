// What other programs, such as syslog or Docker, write before each line of a log. kEnvelopes lists them.
#pragma once

#include <cstdint>
#include <optional>

#include "core/log/lines/line.h"
#include "core/log/lines/text.h"

namespace rk::log {

// No envelope starts with a blank, or with a time as the server writes it.
inline bool may_be_wrapped(std::string_view line) {
  return !line.empty() && !is_blank(line[0]) && !(has_time_layout(line) && line[10] == ' ');
}

struct EnvelopeHints {
  bool has_prefix = false;       // The server's own is known.
  bool bars_in_prefix = false;   // It holds a `|`.
  int64_t written_by = 0;        // As in rk_log_options.
  bool has_bare_chunks = false;  // A first chunk without a syslog header was seen.
};

// For a line that a terminal program has colored as a whole.
std::string_view without_colors(std::string_view line);

// Takes the outermost envelope off the line and notes what it tells. Gives a number for the stream of lines
// that this one belongs to, or nothing if there is no envelope. Constant time.
std::optional<uint64_t> unwrap(Line& line, const EnvelopeHints& hints);

// For a line that `may_end_in_time`.
void take_time_at_end(Line& line);

// Takes the `[4-2] ` or `[4] ` with which the server numbers what it sends to syslog.
bool take_chunk_mark(Line& line);

// `docker logs --timestamps` repeats the time after every 16 kB of a line. Takes such a part and that time,
// if any.
std::string_view take_docker_part(std::string_view& text);

// rsyslog writes a control character as `#011`. Gives the text, or a decoded copy in `scratch`.
std::string_view decode_syslog_escapes(const Line& line, Buffer<char>& scratch, Interrupt& interrupt);

}  // namespace rk::log
