// Tells a log from one message of a csvlog or jsonlog, which has neither a prefix nor a label.
#pragma once

#include <optional>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/log/messages/message.h"

namespace rk::log {

// The message that `text` is, if it is about a statement, as in "duration: 2.500 ms  statement: END".
std::optional<Message> as_lone_message(std::string_view text, Interrupt& interrupt);

}  // namespace rk::log
