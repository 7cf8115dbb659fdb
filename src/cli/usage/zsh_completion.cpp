#include <string_view>

#include "cli/output/words.h"
#include "cli/usage/usage.h"

namespace rk::cli {
namespace {

// For a description inside single quotes. _arguments and _describe give brackets and colons a meaning.
std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c == '\'') result += "'\\'";
    if (c == '[' || c == ']' || c == ':' || c == '\\') result += '\\';
    result += c;
  }
  return result;
}

std::string action(const OptionUsage& option) {
  if (option.takes_file()) return "_files";
  if (option.choices.empty()) return " ";
  const std::string choices = joined(option.choices, " ");
  return option.has_commas ? "_sequence compadd - " + choices : "(" + choices + ")";
}

// As in '*--fold=[Coarser groups]:NAME:(orm digits)'.
std::string specifications(const CommandUsage& command, std::string_view indent) {
  std::string lines;
  const auto add = [&](const std::string& text) {
    lines.append(" \\\n").append(indent).append("'" + text + "'");
  };
  for (const OptionUsage& option : command.options) {
    const std::string value = option.value.empty() ? "" : ":" + escaped(option.value) + ":" + action(option);
    // Without the guard, the hint for an operand would keep an option from being completed.
    if (option.is_operand()) add(option.takes_file() ? "*" + value : "*: :_guard \"^-*\" " + option.value);
    for (const std::string& name : option.names) {
      std::string text = (option.repeats ? "*" : "") + name;
      if (!value.empty()) text += name.starts_with("--") ? "=" : "+";
      add(text.append("[" + escaped(option.help) + "]").append(value));
    }
  }
  return lines;
}

}  // namespace

std::string zsh_completion(const Usage& usage) {
  std::string script = "#compdef rk-fingerprint\n# Written by rk-fingerprint --generate zsh.\n";
  script += "local curcontext=$curcontext state line\nlocal -A opt_args\nlocal -a commands=(\n";
  for (const CommandUsage& command : usage.commands)
    script += "  '" + command.name + ":" + escaped(command.help) + "'\n";
  script += ")\n_arguments -C" + specifications(usage.program, "  ");
  script += " \\\n  '1:command:{_describe command commands}' \\\n  '*::argument:->command' && return\n";
  script += "[[ $state == command ]] && case $words[1] in\n";
  for (const CommandUsage& command : usage.commands)
    script += "  " + command.name + ") _arguments" + specifications(command, "    ") + " ;;\n";
  return script + "esac\n";
}

}  // namespace rk::cli
