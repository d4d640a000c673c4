#include "compare/experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "compare/experiment/keys.hpp"
#include "compare/experiment/scan_keys.hpp"
#include "compare/experiment/style_keys.hpp"
#include "compare/experiment/teacher_keys.hpp"
#include "compare/io/files.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

void require(bool condition, std::string_view message) {
  if (!condition) throw InputError(std::string(message));
}

void check_caption(std::string_view name, const std::string& text) {
  require(text.size() <= 400, fmt::format("the {} is too long: the limit is 400 bytes", name));
  require(is_utf8(text), fmt::format("the {} is not UTF-8 text", name));
}

void check_trials(const Experiment& experiment) {
  require(!experiment.input_sizes.empty(), "N is missing: give the input dimension, such as -N 400");
  require(experiment.trial_list.empty() || experiment.trial_list.size() == experiment.input_sizes.size(),
          "trials must be one number, or a list with one number for each N");
  double count = 0;
  for (const int size : experiment.input_sizes) {
    const int trials = trials_at(experiment, size);
    require(trials >= 1, fmt::format("trials = {}: it must be 1 or more", trials));
    count += static_cast<double>(experiment.loads.size()) * trials;
  }
  require(count <= max_trials_in_a_run,
          fmt::format("the run has {} trials in all, and the limit is {}", count, max_trials_in_a_run));
  if (const auto& shard = experiment.shard) {
    require(shard->index >= 0 && shard->index < shard->count,
            "the shard's index must be less than its count");
  }
  require(!experiment.learning_rate || experiment.baseline,
          "learning-rate is the baseline's: add --baseline");
  require(!experiment.rate_decay || experiment.learning_rate,
          "rate-decay needs --baseline and a learning-rate: without one, both are tuned");
  require(experiment.baseline_loads.empty() || experiment.baseline,
          "baseline-alpha is the baseline's: add --baseline");
  const double rate = experiment.learning_rate.value_or(1);
  require(rate > 0 && std::isfinite(rate),
          fmt::format("learning-rate = {}: it must be positive and finite", rate));
}

bool is_theory_alone(Command command) { return command == Command::threshold || command == Command::theory; }

bool needs_input_size(const Experiment& experiment) {
  return takes_input_size(experiment.simulation.covariance) && !experiment.problem.whiten;
}

void check_input_sizes(const Experiment& experiment, const std::vector<int>& sizes) {
  const int units = experiment.hidden_unit_list.empty() ? hidden_units_of(experiment.problem)
                                                        : std::ranges::max(experiment.hidden_unit_list);
  for (const int size : sizes)
    require(size > units,
            fmt::format("N = {}: the input dimension must be greater than K = {}", size, units));
}

void check_finite_sizes(const Experiment& experiment) {
  constexpr std::size_t most_points = 100'000;  // a quarter of an hour
  if (experiment.finite_sizes.empty()) return;
  check_input_sizes(experiment, experiment.finite_sizes);
  require(!experiment.large_k, "--large-k with -N: the large-K formulas are for N -> infinity");
  const std::size_t points = experiment.finite_sizes.size() * experiment.loads.size();
  require(points <= most_points,
          fmt::format("there are {} points (N, alpha), and the limit is {}", points, most_points));
}

/// As far as the theory is concerned; a simulation checks its own.
void check_covariance(const Experiment& experiment, Command command) {
  const Covariance& covariance = experiment.simulation.covariance;
  if (command == Command::simulate || covariance.kind == Covariance::Kind::identity) return;
  require(!experiment.large_k || experiment.problem.whiten || command == Command::spectrum,
          "--large-k with --covariance: the large-K formulas hold for isotropic or whitened inputs only");
  if (is_theory_alone(command) && needs_input_size(experiment)) {
    require(experiment.input_sizes.size() <= 1,
            fmt::format("N is a list, but {} takes the covariance {} at one N: give it with -N",
                        to_string(command), covariance_text(covariance)));
    check_input_sizes(experiment, experiment.input_sizes);
  }
  // A user's data can bring their own N.
  int size = command == Command::compare ? 0 : theory_options(experiment).input_size;
  if (covariance.kind == Covariance::Kind::matrix) {
    size = static_cast<int>(side_of(covariance.matrix));
    require(size > hidden_units_of(experiment.problem),
            fmt::format("the covariance matrix is {0} x {0}: it must be N x N, with N greater than K. The "
                        "overlaps of the teacher's units go in --teacher-overlap",
                        size));
  }
  detail::validate_entries(covariance, std::max(size, 2));
}

/// So that the record of an experiment which release 0.2 could run stays what it was.
bool is_recorded_at_default(const Key& key, bool draws_inputs) {
  if (key.name == "covariance") return draws_inputs;
  return key.name != "teacher-overlap" && key.name != "channel" && key.name != "flip";
}

/// With --data nothing is simulated, and without -N a spectrum is the theory's alone.
bool is_idle(const Key& key, const Experiment& experiment, Command command) {
  if (is_scannable_key(key.name) && is_scanned(experiment, key.name)) return true;
  const bool has_data = command == Command::compare && experiment.data;
  const bool is_unsampled = command == Command::spectrum && experiment.input_sizes.empty();
  if (!is_recorded_at_default(key, !has_data && !is_unsampled && !is_theory_alone(command)))
    return toml_value(key.get(experiment)) == toml_value(key.get({}));
  if (key.name == "N" && is_theory_alone(command)) return !needs_input_size(experiment);
  if (has_data)
    return !key.serves(Command::threshold) && key.name != "data" && key.name != "label" &&
           key.name != "one-pass";
  if (is_unsampled) return !key.serves(Command::theory);
  return key.name.starts_with("lanczos") && experiment.simulation.engine == Engine::direct;
}

}  // namespace

std::string_view program_version() { return RHOCHI_VERSION; }

std::string_view to_string(Command command) {
  constexpr std::array names = {"threshold", "theory", "simulate", "spectrum",
                                "compare",   "figure", "merge",    "plot"};
  return names.at(static_cast<std::size_t>(command));
}

std::string_view to_string(Format format) {
  return format == Format::table ? "table" : format == Format::csv ? "csv" : "json";
}

int trials_at(const Experiment& experiment, int input_size) {
  if (experiment.trial_list.empty()) return experiment.trials;
  return experiment.trial_list.at(std::ranges::find(experiment.input_sizes, input_size) -
                                  experiment.input_sizes.begin());
}

std::vector<KeyHelp> keys_of(Command command) {
  std::vector<KeyHelp> served;
  for (const Key& key : keys()) {
    if (key.serves(command)) served.push_back({key.name, key.help});
  }
  return served;
}

std::string_view key_name(std::string_view written) { return find_key(written).name; }

void set(Experiment& experiment, std::string_view key, std::string_view text,
         const std::filesystem::path& folder) {
  const Key& found = find_key(key);
  if (found.name == "covariance") {
    experiment.simulation.covariance = parse_covariance(text, folder);
  } else if (found.name == "teacher-overlap") {
    experiment.problem.teacher_overlap = parse_teacher_overlap(text, folder);
  } else if ((found.placeholder == "FILE" || found.placeholder.starts_with("DIR")) && !text.empty()) {
    found.set(experiment, found.name, (folder / text).string());
  } else {
    found.set(experiment, found.name, text);
  }
  if (found.placeholder.ends_with("|FILE")) experiment.input_files.push_back(folder / text);
  experiment.flags.emplace_back(found.name);
}

void check(const Experiment& experiment, Command command) {
  check_style(experiment, command);
  check_caption("title", experiment.title);
  if (command == Command::plot) return;
  require(hidden_units_of(experiment.problem) != 0 || !experiment.hidden_unit_list.empty(),
          "K is missing or 0: give the number of hidden units, such as -K 3");
  require(experiment.hidden_unit_list.empty() || command == Command::threshold,
          fmt::format("K is a list, but {} takes one K; only threshold takes several", to_string(command)));
  require(experiment.hidden_unit_list.empty() || !experiment.export_weight,
          "export-weight needs one K, since F can depend on it");
  check_teacher(experiment);
  check_parameters(experiment, command);
  check_covariance(experiment, command);
  if (const auto tolerance = experiment.tolerance) {
    require(*tolerance > 0 && *tolerance < 1,
            fmt::format("tolerance = {}: it must lie between 0 and 1", *tolerance));
  }
  check_caption("label", experiment.label);
  if (command == Command::threshold) return;

  const bool simulates = command == Command::simulate || (command == Command::compare && !experiment.data);
  if (command != Command::compare || simulates) {
    require(!experiment.loads.empty(),
            fmt::format("alpha is missing: give the load, such as --alpha {}{}",
                        command == Command::spectrum ? "20" : "10,20,40",
                        command == Command::compare ? ", or your own results with --data FILE" : ""));
    for (const double load : experiment.loads) validate_load(load);
  }
  if (command == Command::theory) return check_finite_sizes(experiment);
  check_input_sizes(experiment, experiment.input_sizes);
  if (command == Command::spectrum) {
    require(experiment.loads.size() == 1, "alpha is a list, but spectrum takes one load");
    require(experiment.input_sizes.size() <= 1, "N is a list, but spectrum takes one input dimension");
  }
  if (simulates) check_trials(experiment);
}

void settle_flags(Experiment& experiment, Command command) {
  settle_scans(experiment);
  if (command != Command::plot) check_style_has_folder(experiment);
  if (!is_theory_alone(command) || std::ranges::count(experiment.flags, "N") == 0) return;
  if (command == Command::theory && !needs_input_size(experiment)) {
    require(std::ranges::count(experiment.flags, "finite-N") == 0,
            "-N and --finite-N are the same here: give one");
    experiment.finite_sizes = experiment.input_sizes;
    return;
  }
  require(
      takes_input_size(experiment.simulation.covariance),
      fmt::format("{} does not take -N here: it needs one only for --covariance uniform:C or power-law:C{}",
                  to_string(command),
                  experiment.simulation.covariance.matrix.empty() ? "" : ", and a matrix has its own size"));
  require(experiment.input_sizes.size() == 1,
          fmt::format("N is a list, but {} takes one input dimension", to_string(command)));
}

Document::Object record(const Experiment& experiment, Command command) {
  Document::Object members = {{"format-version", {cell(format_version)}},
                              {"version", {Cell(std::string(program_version()))}},
                              {"command", {cell(command)}}};
  for (const Key& key : keys()) {
    if (!key.serves(command) || key.role == Key::Role::local || is_idle(key, experiment, command)) continue;
    Document value = key.get(experiment);
    const auto* single = std::get_if<Cell>(&value.value);
    if (single == nullptr || single->index() != 0) members.emplace_back(key.name, std::move(value));
  }
  return members;
}

}  // namespace rhochi::compare
