#include <string_view>

#include "cli/output/words.h"
#include "cli/usage/usage.h"

namespace rk::cli {
namespace {

// Needs bash alone, and not the package bash-completion.
constexpr std::string_view kStart = R"sh(# shellcheck shell=bash
# Written by rk-fingerprint --generate bash.
_rk_fingerprint() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command=
  local choices='' chosen='' files='' typed=$2
  ((COMP_CWORD > 1)) && command=${COMP_WORDS[1]}
  # Bash makes three words of --format=csv.
  [[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}
  [[ $word == = ]] && word=

  case "$command $before" in
)sh";

constexpr std::string_view kEnd = R"sh(  esac

  if [[ $files ]]; then
    COMPREPLY=()
    compopt -o default
  else
    mapfile -t COMPREPLY < <(compgen -P "$chosen" -W "$choices" -- "${typed#"$chosen"}")
  fi
}
complete -F _rk_fingerprint rk-fingerprint
)sh";

std::string offer(const std::vector<std::string>& words) { return "choices='" + joined(words, " ") + "'"; }

std::string value_case(const CommandUsage& command, const OptionUsage& option) {
  std::vector<std::string> patterns = option.names;
  for (std::string& pattern : patterns) pattern.insert(0, "'" + command.name + " ").append("'");
  std::string action = option.takes_file() ? "files=1" : offer(option.choices);
  if (option.has_commas && !option.choices.empty()) action += R"( chosen=${typed%"${typed##*,}"})";
  return "    " + joined(patterns, " | ") + ") " + action + " ;;\n";
}

std::vector<std::string> option_names(const CommandUsage& command) {
  std::vector<std::string> names;
  for (const OptionUsage& option : command.options)
    names.insert(names.end(), option.names.begin(), option.names.end());
  return names;
}

std::string command_cases(const CommandUsage& command) {
  std::string cases;
  std::string action = offer(option_names(command));
  for (const OptionUsage& option : command.options) {
    if (option.is_operand() && option.takes_file()) action += "; [[ $word == -* ]] || files=1";
    if (!option.is_operand() && !option.value.empty()) cases += value_case(command, option);
  }
  return cases + "    '" + command.name + " '*) " + action + " ;;\n";
}

}  // namespace

std::string bash_completion(const Usage& usage) {
  std::string script(kStart);
  std::vector<std::string> first_words = option_names(usage.program);
  for (const CommandUsage& command : usage.commands) {
    script += command_cases(command);
    first_words.push_back(command.name);
  }
  for (const OptionUsage& option : usage.program.options) {
    if (!option.value.empty())
      script += "    '" + option.names.back() + " '*) " + offer(option.choices) + " ;;\n";
  }
  script += "    ' '*) " + offer(first_words) + " ;;\n";
  return script.append(kEnd);
}

}  // namespace rk::cli
