// The commands and options, as --help has them, and the other forms in which they are written out.
#pragma once

#include <string>
#include <vector>

namespace rk::cli {

// An option, or a command's operands, which have a `value` and no `names`.
struct OptionUsage {
  std::vector<std::string> names;  // "-o", "--output"
  std::string value;               // "FILE". Empty for a flag.
  std::string help;
  std::vector<std::string> choices;
  bool is_required = false;
  bool repeats = false;
  bool has_commas = false;  // Several choices may share one value.

  bool is_operand() const { return names.empty(); }
  bool takes_file() const { return value == "FILE"; }
};

struct CommandUsage {
  std::string name;
  std::string help;
  std::vector<OptionUsage> options;
};

struct Usage {
  CommandUsage program;
  std::vector<CommandUsage> commands;
  std::string examples;  // One a line.
  std::string exit_status;
};

std::string man_page(const Usage& usage);
std::string bash_completion(const Usage& usage);
std::string zsh_completion(const Usage& usage);

}  // namespace rk::cli
