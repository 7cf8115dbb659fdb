// Reads one source's lines in the server's stderr format:
//
//   prefix ERROR:  division by zero      a message starts
//   prefix STATEMENT:  SELECT 1          a further part of it
//   <tab> / 0                            the part goes on
//
// The server puts a tab after every line break within a part. On the way, that tab may have become spaces,
// and syslog may have divided a line into chunks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/calls/recorder.h"
#include "core/log/prefix/prefix_cache.h"

namespace rk::log {

class StderrFormat {
 public:
  StderrFormat(Recorder& recorder, PrefixCache& prefixes) : recorder_(recorder), prefixes_(prefixes) {}

  // Takes whole lines.
  void read(const Line& line);

  // For a message that an envelope keeps in one piece with its parts. False if the line has no label.
  bool read_whole(const Line& line, const Record& record);

  // Ends the part that is being read, since something else came between.
  void end_part();
  // The same where its end is known to be missing. Its entry is dropped.
  void lose_part();
  void finish();

  bool is_in_part() const { return in_part_ && !after_stray_line_; }
  size_t bytes() const { return target_ != nullptr ? target_->capacity() : 0; }

 private:
  struct Head {
    Label label;
    std::string_view prefix;
  };

  // An entry whose statement or `prepare:` detail may yet come.
  struct Awaiting {
    Entry* entry;
    int32_t pid;
    uint64_t message_number;
  };

  std::optional<Head> find_head(const Line& line) const;

  bool is_next_chunk(const Line& line) const;
  bool may_follow_split(const Line& line) const;
  bool may_follow_journal_split() const;
  bool starts_part(const Line& line, const Head& head) const;

  void interpret(const Line& line);
  bool go_on_without_tab(const Line& line);
  void pass_over(const Line& line);
  void start_part(const Line& line, const Head& head);
  void start_message(const Line& line, const Head& head, std::string_view text);
  void start_further_part(const Head& head, std::string_view text, const Line& line);
  void collect(Entry& entry, BoundedText& target, std::string_view text, const Line& line);
  void go_on(const Line& line, std::string_view text, bool after_line_break);
  void stop_awaiting(size_t index);

  Recorder& recorder_;
  PrefixCache& prefixes_;

  bool in_part_ = false;
  Entry* entry_ = nullptr;  // Null while the part is of no interest.
  BoundedText* target_ = nullptr;
  size_t blank_lines_ = 0;  // They count only if the part goes on after them.
  bool all_crlf_ = false;
  bool has_lost_tab_ = false;
  bool after_stray_line_ = false;

  std::vector<Awaiting> awaiting_;
  uint64_t messages_ = 0;

  // Of the line that started the message.
  std::string prefix_;
  uint64_t prefix_shape_ = 0;

  // Of the line before.
  bool last_crlf_ = true;
  size_t last_size_ = 0;
  uint64_t last_sequence_ = 0;
  uint64_t last_chunk_ = 0;

  bool has_seen_tab_ = false;
};

}  // namespace rk::log
