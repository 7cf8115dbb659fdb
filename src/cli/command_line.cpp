// The only file that includes CLI11, which is slow to compile.
#include "cli/command_line.h"

#include <CLI/CLI.hpp>
#include <charconv>

#include "cli/embedded.h"
#include "cli/errors.h"
#include "cli/library.h"
#include "cli/output/output.h"
#include "cli/report/columns.h"
#include "cli/usage/usage.h"

namespace rk::cli {
namespace {

constexpr const char* kExamples = R"(  rk-fingerprint report /var/log/postgresql
  docker logs db 2>&1 | rk-fingerprint report --fold orm -
  rk-fingerprint report -o report.html --since 1h postgresql.log.gz
  rk-fingerprint report --format json monday.log > monday.json
  rk-fingerprint report --baseline monday.json tuesday.log
  rk-fingerprint report --server 'host=db1 dbname=shop' --since '2026-03-01 03:00'
  rk-fingerprint live 'host=db1 dbname=shop' 'host=db2 dbname=shop' --for 60s
  rk-fingerprint entries --format csv postgresql.log > entries.csv
  echo 'SELECT * FROM orders WHERE id IN (1, 2)' | rk-fingerprint normalize
)";

constexpr const char* kExitStatus =
    R"(The exit status is 1 if a file is unreadable, cut short or holds no statement,
and 2 for a wrong option. What could be read is still printed.)";

// CLI11 would read -1 as a huge number and 010 as eight.
size_t count_in(const std::string& option, const std::string& text, size_t least) {
  size_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size() || count < least) {
    throw UsageError(option + ": \"" + text + "\" is not a whole number from " + std::to_string(least));
  }
  return count;
}

CLI::Option* add_text(CLI::App& command, const char* name, const char* type,
                      std::optional<std::string>& value, const char* help) {
  const auto set = [&value](const std::string& text) { value = text; };
  return command.add_option_function<std::string>(name, set, help)->type_name(type);
}

CLI::Option* add_list(CLI::App& command, const std::string& name, std::vector<std::string>& values,
                      const std::string& help) {
  return command.add_option(name, values, help)->type_name("NAME")->allow_extra_args(false);
}

void restrict_to(CLI::Option* option, const std::vector<std::string>& choices) {
  option->type_name(CLI::detail::join(choices, "|"))->check(CLI::IsMember(choices).description(""));
}

void add_choice(CLI::App& command, const char* name, std::string& value,
                const std::vector<std::string>& choices, const std::string& help) {
  restrict_to(command.add_option(name, value, help + " (default: " + choices.front() + ")"), choices);
}

void settle_output(Options& options, const std::vector<std::string>& formats) {
  if (options.output == "-") options.output.reset();
  if (!options.output) return;
  for (const std::string& format : formats) {
    if (options.format.empty() && options.output->ends_with("." + format)) options.format = format;
  }
}

CLI::App& add_command(CLI::App& program, const char* name, const char* help, Options& options,
                      const std::vector<std::string>& formats) {
  CLI::App& command = *program.add_subcommand(name, help);
  add_choice(command, "--format", options.format, formats, "What to write");
  add_text(command, "-o,--output", "FILE", options.output,
           "Write there. Its ending, such as .html, sets the format");
  add_list(command, "--fold", options.folds, "Coarser groups, such as orm or orm,schemas,generated")
      ->delimiter(',');
  command.callback([&options, formats] { settle_output(options, formats); });
  return command;
}

void add_encoding(CLI::App& command, Options& options) {
  command
      .add_option("--encoding", options.encoding, "Of the input, such as LATIN1 or WIN1252 (default: UTF8)")
      ->type_name("NAME");
}

void add_name_filter(CLI::App& command, const std::string& field, NameFilter& names) {
  add_list(command, "--" + field, names.only, "Only this " + field + "; repeat it for several")
      ->group("Filters");
  add_list(command, "--exclude-" + field, names.excluded, "All but this " + field + "; repeat it for several")
      ->group("Filters");
}

void add_name_filters(CLI::App& command, FilterOptions& filter) {
  add_name_filter(command, "database", filter.databases);
  add_name_filter(command, "user", filter.users);
  add_name_filter(command, "application", filter.applications);
}

void add_log_options(CLI::App& command, Options& options) {
  command.add_option("FILE", options.files, "Logs, folders, archives, or - for standard input")
      ->type_name("")
      ->required();
  add_encoding(command, options);
  add_text(command, "--prefix", "TEXT", options.prefix,
           "The server's log_line_prefix, if it is not recognised");
  command
      .add_option("--field", options.line_field, "Of a JSON or CSV export: the field with the server's line")
      ->type_name("NAME");
  add_text(command, "--zone", "NAME", options.zone,
           "The server's log_timezone, such as Asia/Kolkata, if in doubt");
  FilterOptions& filter = options.filter;
  add_text(command, "--since", "TIME", filter.since, "From this time, such as '2026-03-01 14:00', or 1h ago")
      ->group("Filters");
  add_text(command, "--until", "TIME", filter.until,
           "Before this time. Without a zone, as the log or server has it")
      ->group("Filters");
  add_name_filters(command, filter);
}

CLI::App& add_report_command(CLI::App& program, const char* name, const char* help, Options& options) {
  CLI::App& command = add_command(program, name, help, options, {"text", "html", "json", "csv"});
  std::vector<std::string> orders = {options.order};
  for (const Column& column : kColumns) {
    if (column.name != options.order && column.name != kTimedColumn) orders.emplace_back(column.name);
  }
  add_choice(command, "--order", options.order, orders, "What ranks the shapes");
  command
      .add_option_function<std::string>(
          "--top", [&options](const std::string& text) { options.top = count_in("--top", text, 0); },
          "Shapes to list, 0 for all (default: text 20, html 500, else all)")
      ->type_name("N");
  add_text(command, "--baseline", "FILE", options.baseline,
           "An earlier JSON report: say what is new, gone, worse or better");
  add_list(command, "--tags", options.tags, "The comment tags whose values to show, such as route,job")
      ->type_name("KEY,...")
      ->delimiter(',');
  command
      .add_option_function<std::string>(
          "--max-shapes",
          [&options](const std::string& text) { options.max_shapes = count_in("--max-shapes", text, 10); },
          "Shapes to hold in memory (default: " + std::to_string(kDefaultMaxShapes) + ")")
      ->type_name("N");
  return command;
}

void add_report(CLI::App& program, Options& options) {
  CLI::App& command = add_report_command(
      program, "report", "Print the top query shapes in logs, or in servers' history", options);
  command.add_flag("--examples", options.examples,
                   "Show values: each shape's slowest call, and errors in full");
  add_log_options(command, options);
  CLI::Option* server =
      add_list(command, "--server", options.connections,
               "Read its history instead of logs, by default the last hour; repeat it for several");
  server->type_name("CONNINFO");
  command.get_option("FILE")->required(false);
  for (const char* for_logs : {"FILE", "--examples", "--encoding", "--prefix", "--field", "--zone"})
    server->excludes(command.get_option(for_logs));
}

void add_live(CLI::App& program, Options& options) {
  CLI::App& command =
      add_report_command(program, "live", "Watch running servers, and print the same report", options);
  command
      .add_option("CONNINFO", options.connections, "A connection string for each server (default: libpq's)")
      ->type_name("");
  command.add_option("--for", options.period, "How long to watch; Ctrl-C ends it sooner (default: 60s)")
      ->type_name("TIME");
  add_name_filters(command, options.filter);
}

void add_entries(CLI::App& program, Options& options) {
  CLI::App& command =
      add_command(program, "entries", "Print each logged statement, with its values and fingerprint", options,
                  {"json", "csv"});
  add_log_options(command, options);
  command.add_flag("--with-file", options.with_file, "Add the file's name as a last field");
  command.add_flag("--verbatim", options.verbatim,
                   "CSV for COPY alone: do not guard spreadsheets and terminals");
}

void add_normalize(CLI::App& program, Options& options) {
  CLI::App& command =
      add_command(program, "normalize", "Print fingerprints and normalized texts of SQL on standard input",
                  options, {"text", "json", "csv"});
  add_encoding(command, options);
  add_choice(command, "--split", options.split, {"statements", "lines", "none"}, "What makes one query");
}

bool is_like_conninfo(std::string_view argument) {
  return argument.find("password") != argument.npos || argument.find("://") != argument.npos;
}

void check_inputs(const Options& options) {
  if (options.command == "report" && options.files.empty() && options.connections.empty())
    throw UsageError("FILE is required, or --server");
  for (const std::string& file : options.files) {
    if (std::error_code missing; is_like_conninfo(file) && !std::filesystem::exists(file, missing)) {
      throw UsageError(
          "a FILE does not exist. It is not shown, since it may hold a password. A connection string goes "
          "after "
          "--server");
    }
  }
}

OptionUsage usage_of(const CLI::Option& option) {
  OptionUsage usage;
  for (const std::string& name : option.get_snames()) usage.names.push_back("-" + name);
  for (const std::string& name : option.get_lnames()) usage.names.push_back("--" + name);
  if (option.get_items_expected_max() > 0)
    usage.value = usage.is_operand() ? option.get_name() : option.get_type_name();
  usage.help = option.get_description();
  if (usage.value.find('|') != std::string::npos) usage.choices = CLI::detail::split(usage.value, '|');
  if (option.check_lname("fold")) usage.choices = fold_names();
  usage.is_required = option.get_required();
  usage.repeats = option.get_items_expected_max() > 1;
  usage.has_commas = option.get_delimiter() == ',';
  return usage;
}

CommandUsage usage_of(const CLI::App& command) {
  CommandUsage usage{command.get_name(), command.get_description(), {}};
  for (const CLI::Option* option : command.get_options()) usage.options.push_back(usage_of(*option));
  return usage;
}

void generate(const CLI::App& program, const std::string& form) {
  Usage usage{usage_of(program), {}, kExamples, kExitStatus};
  for (const CLI::App* command : program.get_subcommands({})) usage.commands.push_back(usage_of(*command));
  Output out(std::nullopt);
  out << (form == "man" ? man_page(usage) : form == "bash" ? bash_completion(usage) : zsh_completion(usage));
  out.flush();
}

}  // namespace

std::optional<Options> parse_command_line(int count, const char* const* arguments) {
  Options options;
  CLI::App program("Groups PostgreSQL's queries by their shape, from logs or from running servers.",
                   "rk-fingerprint");
  program.footer(std::string("Examples:\n") + kExamples + "\n" + kExitStatus);
  program.get_formatter()->column_width(22);
  program.require_subcommand(0, 1);
  program.set_version_flag("--version", "rk-fingerprint " + std::string(kVersion) + ", rules version " +
                                            std::to_string(rk_rules_version()));
  std::string form;
  restrict_to(program.add_option("--generate", form, "Print the man page, or a shell's completions"),
              {"man", "bash", "zsh"});
  add_report(program, options);
  add_live(program, options);
  add_entries(program, options);
  add_normalize(program, options);
  try {
    program.parse(count, arguments);
  } catch (const CLI::Success& answer) {
    program.exit(answer);
    return std::nullopt;
  } catch (const CLI::ExtrasError& error) {
    // It quotes the arguments, and a connection string can hold a password.
    const bool may_hold_password =
        std::ranges::any_of(std::span(arguments, count), [](std::string_view argument) {
          return argument == "live" || argument.starts_with("--server") || is_like_conninfo(argument);
        });
    throw UsageError(may_hold_password
                         ? "an argument is not expected. It is not shown, since it may hold a password"
                         : error.what());
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  if (!form.empty()) {
    if (!program.get_subcommands().empty()) throw UsageError("--generate takes no command");
    generate(program, form);
    return std::nullopt;
  }
  if (program.get_subcommands().empty())
    throw UsageError("name a command: report, live, entries or normalize");
  options.command = program.get_subcommands().front()->get_name();
  check_inputs(options);
  return options;
}

}  // namespace rk::cli
