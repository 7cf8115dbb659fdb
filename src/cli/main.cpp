#include <clocale>
#include <cstdio>
#include <new>

#include "cli/command_line.h"
#include "cli/commands/commands.h"
#include "cli/errors.h"
#include "cli/input/own_output.h"

using namespace rk::cli;

int main(int count, char** arguments) {
  // For the names in archives and the widths of characters. Output is UTF-8 whatever the user's locale.
  std::setlocale(LC_CTYPE, "C.UTF-8");
  Messages messages(stderr);
  try {
    const std::optional<Options> options = parse_command_line(count, arguments);
    if (!options) return 0;
    protect_inputs(*options);
    Output out(options->output);
    if (options->command == "live" || !options->connections.empty()) {
#ifdef RK_WITHOUT_LIBPQ
      throw std::runtime_error("reading a server needs libpq, which this build was made without");
#else
      (options->command == "live" ? run_live : run_history)(*options, out, messages);
#endif
    } else if (options->command == "report") {
      run_report(*options, out, messages);
    }
    if (options->command == "entries") run_entries(*options, out, messages);
    if (options->command == "normalize") run_normalize(*options, out, messages);
    out.flush();
  } catch (const UsageError& error) {
    messages.error(error.what());
    messages.advise("See rk-fingerprint --help, or rk-fingerprint COMMAND --help.");
    return kExitUsage;
  } catch (const std::bad_alloc&) {
    messages.error("out of memory");
  } catch (const std::exception& error) {
    messages.error(error.what());
  }
  return messages.has_errors() ? kExitFailure : 0;
}
