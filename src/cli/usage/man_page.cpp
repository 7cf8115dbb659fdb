#include <string_view>

#include "cli/embedded.h"
#include "cli/output/words.h"
#include "cli/usage/usage.h"

namespace rk::cli {
namespace {

constexpr std::string_view kLastSections = R"(.SH ENVIRONMENT
.TP
.B COLUMNS
The width of the text report.
.TP
.BR PGHOST ", " PGUSER ", ..."
What libpq uses to connect, for
.BR live .
.SH SEE ALSO
.BR psql (1),
and the manual that comes with the program, which starts at README.md.
)";

// Plain hyphens and quotes would be typeset as others, which a shell does not take when they are pasted.
std::string roff(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '.' && (escaped.empty() || escaped.back() == '\n')) escaped += "\\&";
    if (c == '-') {
      escaped += "\\-";
    } else if (c == '\'') {
      escaped += "\\(aq";
    } else if (c == '\\') {
      escaped += "\\e";
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::string bold(std::string_view text) { return "\\fB" + roff(text) + "\\fR"; }
std::string italic(std::string_view text) { return "\\fI" + roff(text) + "\\fR"; }

std::string synopsis(const std::string& program, const CommandUsage& command) {
  std::string line = bold(program + " " + command.name) + " [" + italic("OPTION") + "]...";
  for (const OptionUsage& option : command.options) {
    if (!option.is_operand()) continue;
    line += option.is_required ? " " + italic(option.value) + "..." : " [" + italic(option.value) + "]...";
  }
  return line + "\n";
}

std::string entry(const OptionUsage& option) {
  std::string head = option.is_operand() ? "" : bold(joined(option.names, ", "));
  // A long row of choices could not be broken into lines.
  if (!option.value.empty())
    head += (head.empty() ? "" : " ") + italic(option.choices.empty() ? option.value : "NAME");
  std::string text = ".TP\n" + head + "\n" + roff(option.help) + ".\n";
  if (!option.choices.empty()) text += "The names are " + roff(joined(option.choices, ", ")) + ".\n";
  return text;
}

}  // namespace

std::string man_page(const Usage& usage) {
  const std::string& name = usage.program.name;
  std::string page = ".TH RK-FINGERPRINT 1 \"\" \"" + name + " " + std::string(kVersion) + "\"\n.nh\n.ad l\n";
  page += ".SH NAME\n" + name + " \\- report on PostgreSQL queries by their shape\n.SH SYNOPSIS\n.nf\n";
  for (const CommandUsage& command : usage.commands) page += synopsis(name, command);
  page += ".fi\n.SH DESCRIPTION\n" + roff(usage.program.help) + "\n";
  page += "A shape is a statement without its values, comments and spelling.\n.SH OPTIONS\n";
  for (const OptionUsage& option : usage.program.options) page += entry(option);
  page += ".SH COMMANDS\n";
  for (const CommandUsage& command : usage.commands) {
    page += ".SS " + command.name + "\n" + roff(command.help) + ".\n";
    for (const OptionUsage& option : command.options) page += entry(option);
  }
  page += ".SH EXIT STATUS\n" + roff(usage.exit_status) + "\n";
  page += ".SH EXAMPLES\n.nf\n" + roff(usage.examples) + ".fi\n";
  return page.append(kLastSections);
}

}  // namespace rk::cli
