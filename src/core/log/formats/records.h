// Hands what an export's record holds to the recorder, or makes a line of it.
#pragma once

#include <string_view>

#include "core/log/envelopes/export_record.h"
#include "core/log/formats/stderr_format.h"

namespace rk::log {

// `line` has what is known from around the record, and `shown` its start. True if the record holds text that
// is yet to be read, which is then in `line`.
bool take_record(Recorder& recorder, const ExportRecord& exported, Line& line, std::string_view shown);

// Whether that text is a message with all its parts beside it.
bool is_whole_message(const Recorder& recorder, const ExportRecord& exported);

void read_whole_message(Recorder& recorder, StderrFormat& format, const ExportRecord& exported,
                        const Line& line);

}  // namespace rk::log
