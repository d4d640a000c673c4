#include "compare/cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <map>
#include <sstream>

#include "compare/commands.hpp"
#include "compare/experiment/keys.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

struct CommandHelp {
  Command command;
  const char* summary;
  const char* examples;
};

constexpr std::array<CommandHelp, 8> command_help = {{
    {Command::threshold, "The critical load alpha_c",
     "  rhochi threshold -K 3\n"
     "  rhochi threshold -K 3 --activation 'max(x,0) - 1/sqrt(2*pi)' --weight 'tanh(x)'\n"
     "  rhochi threshold --link 'y1*y2' --weight optimal\n"
     "  rhochi threshold -K 3 --teacher-overlap 0.3 --covariance ar1:0.5\n"
     "  rhochi threshold -K 2:20:1 --weight optimal --out results/threshold\n"},
    {Command::theory, "rho, r, eps_g and the outlier against the load, for N -> infinity",
     "  rhochi theory -K 3 --alpha 10,20,40\n"
     "  rhochi theory --output-weights 1.5,1,0.5 --weight 'x^2 - 0.5' --side smallest --alpha 10,80\n"
     "  rhochi theory -K 7 --weight 'x^2 - mu2' --alpha 1:50:1 --out results/curve\n"},
    {Command::simulate, "The same from trials of the algorithm at finite N",
     "  rhochi simulate -K 3 --alpha 20 -N 400 --trials 10\n"
     "  rhochi simulate -K 3 --alpha 9 -N 1000000 --trials 1 --engine pooled --out results/large\n"
     "  rhochi simulate -K 3 --alpha 4:40:4 -N 200 --scan noise=0,0.2,0.4 --out results/noise\n"},
    {Command::spectrum, "The eigenvalues of C; with -N, a sample and the K that it shows",
     "  rhochi spectrum -K 3 --alpha 20\n"
     "  rhochi spectrum -K 7 --weight 'x^2 - mu2' --alpha 30 -N 600 --out results/spectrum\n"},
    {Command::compare, "Theory against a simulation, ours or yours: a figure and a verdict",
     "  rhochi compare -K 3 --alpha 4:40:4 -N 200,400 --out results/mine\n"
     "  rhochi compare --link 'y1^2' --channel poisson --weight 'min(x, 3)' --alpha 2:10:2 -N 400\n"
     "  rhochi compare -K 3 --data my-results.csv --out results/check\n"},
    {Command::figure, "A figure of the paper", "  rhochi figure 1 --quick --out results/figure1\n"},
    {Command::merge, "One result from the shards of a run",
     "  rhochi merge results/run --out results/merged\n"},
    {Command::plot, "Finished results on common axes",
     "  rhochi plot results/erf results/tanh results/relu --out results/activations\n"
     "  rhochi plot results/curve results/run --labels 'theory,our code' --out results/both\n"},
}};

constexpr const char* syntax_help =
    "\nA LIST is 10,20,40 or start:stop:step. A FORMULA is in x, with pi, K, mu2 (the mean of h^2), the "
    "usual\n"
    "functions, erf, sign, step, min, max, comparisons and ?:. A link is in y1 ... yK instead of x.\n"
    "Defaults are in [ ].\n";
constexpr const char* status_help =
    "\nExit status: 0 an answer, 1 compare found disagreement, 2 bad input, 3 could not compute.";

/// Every value is taken as text, so that flags and experiment files are read by the same code.
void add_command(CLI::App& program, const CommandHelp& help) {
  CLI::App& app = *program.add_subcommand(std::string(to_string(help.command)), help.summary);
  const bool has_model =
      help.command != Command::figure && help.command != Command::merge && help.command != Command::plot;
  app.footer(fmt::format("Examples:\n{}{}{}", help.examples, has_model ? syntax_help : "", status_help));
  if (help.command == Command::figure) {
    app.add_option("figure", "1, 2 or 3, or onset for rho near alpha_c up to N = 100000")->required();
    app.add_flag("--quick")->description("A smaller N and fewer trials: under a minute");
  } else if (help.command == Command::merge) {
    app.add_option("folders", "Result folders; the shards within them are found")
        ->required()
        ->expected(1, -1)
        ->allow_extra_args();
    app.add_flag("--allow-missing")->description("Merge even if trials are missing");
  } else if (help.command == Command::plot) {
    app.add_option("results", "Result folders, or one TOML file with the same keys as the flags")
        ->expected(1, -1)
        ->allow_extra_args();
  } else {
    app.add_option("experiment", "A TOML file with the same keys as the flags, which override it");
  }
  for (const Key& key : keys()) {
    if (!key.serves(help.command)) continue;
    CLI::Option* option = key.placeholder.empty()
                              ? app.add_flag(key.flag())
                              : app.add_option(key.flag())->type_name(std::string(key.placeholder));
    option->description(std::string(key.help))
        ->multi_option_policy(key.repeats() ? CLI::MultiOptionPolicy::TakeAll
                                            : CLI::MultiOptionPolicy::TakeLast);
    if (key.name == "out" && !has_model && help.command != Command::plot) option->required();
  }
}

[[noreturn]] void reject_extra(const std::string& word, std::optional<Command> command) {
  if (!command) {
    std::vector<std::string> names;
    names.reserve(command_help.size());
    for (const CommandHelp& help : command_help) names.emplace_back(to_string(help.command));
    throw InputError(
        word.empty() || word.starts_with('-')
            ? fmt::format("a command must come first: {}. See rhochi --help", enumerate(names, "or"))
            : fmt::format("unknown command {}; did you mean '{}'?", quote(word), nearest(word, names)));
  }
  if (!word.starts_with('-') || parse_number(word)) {
    throw InputError(
        fmt::format("unexpected argument {}. Put a formula in quotes, and write a list with commas "
                    "and no spaces",
                    quote(word)));
  }
  const std::string flag = word.substr(0, word.find('='));
  if (command == Command::plot && flag == "--label")
    throw InputError("plot takes --labels, with one for each folder: --labels 'first,second'");
  std::vector<std::string> flags;
  for (const Key& key : keys()) {
    if (key.serves(*command)) {
      flags.push_back(key.flag());
    } else if (key.flag() == flag) {
      throw InputError(
          fmt::format("{0} does not take {1}. See rhochi {0} --help", to_string(*command), flag));
    }
  }
  throw InputError(fmt::format("unknown option {}; did you mean '{}'?", quote(flag), nearest(flag, flags)));
}

/// CLI11 takes the folder [a] for a list. So a closing bracket gets a character that no argument can hold.
constexpr char bracket_guard = '\0';

std::vector<std::string> as_given(std::vector<std::string> words) {
  for (std::string& word : words) std::erase(word, bracket_guard);
  return words;
}

/// In reverse, as CLI11 wants them. It would take the next word for the value of `--weight=`, and keep the =
/// of -K=3.
std::vector<std::string> reversed_words(int argc, const char* const* argv) {
  std::vector<std::string> words;
  for (int i = argc - 1; i > 0; --i) {
    const std::string word = argv[i];
    const std::size_t sign = word.find('=');
    const auto is_flag = [&](const Key& key) {
      return !key.placeholder.empty() && key.flag() == word.substr(0, sign);
    };
    if (sign != std::string::npos && std::ranges::any_of(keys(), is_flag)) {
      words.insert(words.end(), {word.substr(sign + 1), word.substr(0, sign)});
    } else {
      words.push_back(word);
    }
  }
  for (std::string& word : words) {
    if (word.starts_with('[') && word.ends_with(']')) word += bracket_guard;
  }
  return words;
}

/// A later value replaces an earlier one, which scripts may rely on.
std::vector<std::string> repetition_warnings(const CLI::App& app) {
  std::vector<std::string> warnings;
  for (const CLI::Option* option : app.get_options()) {
    if (option->get_positional()) continue;
    const bool is_list = option->get_multi_option_policy() == CLI::MultiOptionPolicy::TakeAll;
    std::map<std::string, std::vector<std::string>> uses;
    for (const std::string& text : as_given(option->results())) {
      if (!is_list) uses[option->get_name()].push_back(text);
      if (option->get_name() != "--set") continue;
      for (const std::string_view item : split(text, ','))
        uses[fmt::format("--set {}", trim(item.substr(0, item.find('='))))].emplace_back(item);
    }
    for (const auto& [name, texts] : uses) {
      if (texts.size() > 1)
        warnings.push_back(fmt::format("{} is given {} times, and only the last counts: {}", name,
                                       texts.size(), quote(texts.back())));
    }
  }
  return warnings;
}

/// A file may come first. Folders that are named beside it replace its own, as flags do.
void take_plotted(Experiment& experiment, std::span<const std::string> words,
                  std::vector<std::string> given) {
  if (!words.empty() && words.front().ends_with(".toml") && !std::filesystem::is_directory(words.front())) {
    if (words.size() > 1) given.emplace_back("folders");
    load(experiment, words.front(), given);
    words = words.subspan(1);
  }
  for (const std::string& folder : words) set(experiment, "folders", folder);
}

Request make_request(const CLI::App& app, Command command) {
  Request request{.command = command, .warnings = repetition_warnings(app)};
  const auto words_of = [&](const std::string& name) { return as_given(app[name]->results()); };
  std::vector<std::string> given;
  for (const Key& key : keys()) {
    if (key.serves(command) && app.count(key.flag()) > 0) given.emplace_back(key.name);
  }
  if (command == Command::figure) {
    request.experiment = figure_experiment(words_of("figure").front(), app.count("--quick") > 0);
  } else if (command == Command::merge) {
    for (const std::string& folder : words_of("folders")) request.folders.emplace_back(folder);
    request.allow_missing = app.count("--allow-missing") > 0;
  } else if (command == Command::plot) {
    take_plotted(request.experiment, words_of("results"), given);
  } else if (app.count("experiment") > 0) {
    const std::string file = words_of("experiment").front();
    if (!file.ends_with(".toml") && !std::filesystem::exists(file)) reject_extra(file, command);
    load(request.experiment, file, given);
  }
  for (const std::string& name : given) {
    const Key& key = find_key(name);
    const std::vector<std::string> words = words_of(key.flag());
    const std::span texts(words);
    for (const std::string& text : key.repeats() || name == "minimise" ? texts : texts.last(1))
      set(request.experiment, name, text);
  }
  settle_flags(request.experiment, command);
  if (command == Command::plot && !request.experiment.out)
    throw InputError("plot needs a folder for its figure: give --out DIR");
  if (command == Command::compare && request.experiment.data) {
    for (const char* flag : {"--alpha", "--shard", "--baseline", "--inset"}) {
      if (app.count(flag) > 0)
        throw InputError(fmt::format("{} belongs to a simulation, and with --data there is none", flag));
    }
  }
  return request;
}

}  // namespace

Request parse_arguments(int argc, const char* const* argv) {
  CLI::App program("Replica predictions and simulations of spectral learning, for any teacher of K fields",
                   "rhochi");
  program.allow_extras()->require_subcommand(0, 1);
  program.get_formatter()->column_width(32);
  program.set_version_flag("--version", fmt::format("rhochi {}", program_version()));
  for (const CommandHelp& help : command_help) add_command(program, help);
  program.footer(
      fmt::format("Examples:\n  rhochi threshold -K 3 --activation 'tanh(x)' --weight 'x^2 - mu2'\n"
                  "  rhochi threshold --link 'y1*y2' --weight optimal\n{}{}"
                  "\nrhochi COMMAND --help lists a command's options.\n{}",
                  command_help[4].examples, command_help[5].examples, status_help));
  try {
    program.parse(reversed_words(argc, argv));
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    program.exit(request, text);
    return {.help = text.str()};
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  const auto extras = as_given(program.remaining(true));
  for (const CommandHelp& help : command_help) {
    const CLI::App& app = *program.get_subcommand(std::string(to_string(help.command)));
    if (!app.parsed()) continue;
    if (!extras.empty())
      reject_extra(extras.front(), program.remaining().empty() ? std::optional(help.command) : std::nullopt);
    return make_request(app, help.command);
  }
  reject_extra(extras.empty() ? "" : extras.front(), std::nullopt);
}

}  // namespace rhochi::compare
