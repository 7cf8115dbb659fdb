// The parts of a finding's sentence.
#pragma once

#include <string>
#include <string_view>

namespace rk::stats {

// 0.05 ms, 12 ms, 4.8 s, 12 min, 3.5 h.
std::string in_time(double microseconds);

// 12 kB, 4.8 MB.
std::string in_bytes(double bytes);

// 12,000.
std::string in_digits(double count);

// 1 call, 12,000 calls.
std::string counted(double count, std::string_view thing);

// " (application shop, route /pay)" for the label of a sender, or nothing.
std::string sent_by(std::string_view label);

// "57014 (timeout or cancel)".
std::string named_sqlstate(std::string_view sqlstate);

}  // namespace rk::stats
