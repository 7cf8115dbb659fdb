#pragma once

#include <string_view>

namespace rk::stats {

inline constexpr std::string_view kClientIsGone = "08006";
inline constexpr std::string_view kTransactionHasFailed = "25P02";
inline constexpr std::string_view kDeadlock = "40P01";
inline constexpr std::string_view kTerminated = "57P01";

}  // namespace rk::stats
