// The state of each stream of lines that envelopes mix, such as one process's or one container's, in bounded
// memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>

#include "core/log/envelopes/json_framer.h"
#include "core/log/envelopes/newest_first.h"
#include "core/log/formats/csv_format.h"
#include "core/log/formats/stderr_format.h"

namespace rk::log {

struct Source {
  Source(Recorder& recorder, PrefixCache& prefixes, const LineField& line_field, uint64_t key, int depth)
      : key(key), depth(depth), stderr_format(recorder, prefixes), json(recorder, line_field) {}

  size_t bytes() const;
  bool is_in_csv_record() const { return csv && csv->is_in_record(); }

  uint64_t key;
  int depth;  // The envelopes around it.
  uint64_t last_period = 0;

  // A line without an envelope may go on with the last one that had one, and be indented by its width.
  uint64_t last_inner = 0;
  Line last_inner_line;  // Without its text.
  size_t last_envelope_width = 0;

  BoundedText gathered;  // The parts of a line so far.
  Line first_part;       // Without its text.
  bool is_gathering = false;

  StderrFormat stderr_format;
  JsonFramer json;
  std::unique_ptr<CsvFormat> csv;
  NewestFirst newest_first;
  Timestamp message_time;  // The envelope's, of the last line that was not indented.
};

class Sources {
 public:
  Sources(Recorder& recorder, const PrefixPattern* pattern, const LineField& line_field)
      : recorder_(recorder),
        prefixes_(pattern),
        line_field_(line_field),
        input_(recorder, prefixes_, line_field, 0, 0) {}

  Source& input() { return input_; }
  Source& inner(const Source& outer, uint64_t stream);
  // Null if it was closed.
  Source* find(uint64_t key);

  // A source that is silent for a whole period is closed.
  void keep_open(Source& source) const { source.last_period = period_; }
  void count_bytes(size_t bytes) { bytes_in_period_ += bytes; }
  bool has_period_ended() const { return bytes_in_period_ > kPeriodBytes || new_sources_ > kPeriodSources; }
  void close_idle(const std::function<void(const Source&)>& before_closing);

  void finish();

 private:
  static constexpr size_t kPeriodBytes = size_t{2} << 20;
  static constexpr size_t kPeriodSources = 4096;

  void close(Source& source, bool at_end);

  Recorder& recorder_;
  PrefixCache prefixes_;
  const LineField& line_field_;
  Source input_;
  std::map<uint64_t, Source> inner_;
  uint64_t period_ = 0;
  size_t bytes_in_period_ = 0;
  size_t new_sources_ = 0;
};

}  // namespace rk::log
