#include "compare/runs/folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "compare/io/files.hpp"
#include "compare/io/matrix_file.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/result_files.hpp"
#include "compare/runs/steps.hpp"
#include "compare/runs/versions.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

namespace fs = std::filesystem;

/// Simulations, with or without a verdict, share a folder, and so add to each other's trials.
std::string kind_of_result(std::string_view command, const Experiment& experiment) {
  if (command == "compare" && experiment.data) return "compare --data";
  return std::string(command == "compare" ? "simulate" : command);
}

bool stores_matrix(const Experiment& experiment, Command command) {
  return experiment.simulation.covariance.kind == Covariance::Kind::matrix &&
         std::ranges::count(record(experiment, command), "covariance", &Member::name) > 0;
}

/// The experiment as it would be read back from a folder, without what the command ignores.
Experiment as_recorded(const Experiment& experiment, Command command) {
  auto members = record(experiment, command);
  const bool matrix = stores_matrix(experiment, command);
  if (matrix) std::erase_if(members, [](const auto& member) { return member.name == "covariance"; });
  Experiment recorded = parse_experiment(decode_text(to_toml(members), "the experiment"), "the experiment");
  if (matrix) recorded.simulation.covariance = experiment.simulation.covariance;
  return recorded;
}

std::string scanned_names(const Experiment& experiment) {
  std::string names;
  for (const Scan& scan : experiment.scans)
    names += (names.empty() ? "a scan of " : " and then ") + scan.name;
  return names.empty() ? "a single model" : names;
}

void refuse_other_experiments(const fs::path& root, const Experiment& experiment, Command command,
                              const Observer& observer) {
  const Experiment here = as_recorded(experiment, command);
  for (const fs::path& folder : experiment_folders(root)) {
    const StoredExperiment stored = load_stored(folder / "experiment.toml");
    if (stored.version.empty()) {
      throw InputError(
          fmt::format("{} holds an experiment.toml of your own, which the results would replace: "
                      "choose another folder",
                      quote(folder.string())));
    }
    const std::string kind = kind_of_result(stored.command, stored.experiment);
    std::string difference;
    if (kind != kind_of_result(to_string(command), experiment)) {
      difference = "the results of rhochi " + kind;
    } else if (holds_trials(stored)) {  // the other results take a moment, and are simply replaced
      difference = identity_difference(stored.experiment, here, command);
    }
    if (!difference.empty()) {
      throw InputError(
          fmt::format("{} holds a different experiment ({}): choose another folder, or remove this one",
                      quote(folder.string()), difference));
    }
    warn_of_other_version(folder, stored, observer);
  }
}

/// A user may keep the matrix under that very name, and then the file stays as it is.
bool needs_matrix_copy(const fs::path& folder, const Experiment& experiment, Command command) {
  if (!stores_matrix(experiment, command)) return false;
  try {
    return read_square_matrix(folder / stored_covariance) != experiment.simulation.covariance.matrix;
  } catch (const InputError&) {
    return true;
  }
}

fs::path folder_of_run(const Experiment& experiment, Command command) {
  const fs::path root = experiment.out.value_or("");
  const auto shard = command == Command::simulate ? experiment.shard : std::nullopt;
  return shard ? root / fmt::format("shard-{}-of-{}", shard->index, shard->count) : root;
}

}  // namespace

void Descriptor::reset(int number) {
  if (number_ >= 0) ::close(number_);
  number_ = number;
}

std::vector<fs::path> experiment_folders(const fs::path& root) {
  std::vector<fs::path> folders;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(root, ignored)) {
    if (entry.path().filename().string().starts_with("shard-")) folders.push_back(entry.path());
  }
  std::ranges::sort(folders);
  folders.insert(folders.begin(), root);
  std::erase_if(folders,
                [&](const fs::path& folder) { return !fs::exists(folder / "experiment.toml", ignored); });
  return folders;
}

std::string identity_difference(const Experiment& there, const Experiment& here, Command command) {
  std::vector<std::string> differences;
  // The values may change from run to run, since each has a folder of its own.
  if (scanned_names(there) != scanned_names(here))
    differences.push_back(fmt::format("{}, not {}", scanned_names(there), scanned_names(here)));
  for (const Key& key : keys()) {
    if (key.role != Key::Role::identity || !key.serves(command)) continue;
    const std::string old_value = toml_value(key.get(there));
    const std::string new_value = toml_value(key.get(here));
    if (replace_all(old_value, " ", "") == replace_all(new_value, " ", "")) continue;
    if (old_value.starts_with("[[") && new_value.starts_with("[[")) {
      differences.push_back(fmt::format("another {} matrix", key.name));
      continue;
    }
    const auto named = [](const std::string& value) {
      return value.empty() ? "unset" : value.starts_with("[[") ? "a matrix" : value;
    };
    differences.push_back(fmt::format("{} = {}, not {}", key.name, named(old_value), named(new_value)));
  }
  if (differences.empty() && there.simulation.covariance.matrix != here.simulation.covariance.matrix) {
    return "another covariance matrix";
  }
  return enumerate(differences);
}

bool holds_trials(const StoredExperiment& stored) {
  return kind_of_result(stored.command, stored.experiment) == "simulate";
}

void adopt_stored_precision(Experiment& experiment) {
  if (!experiment.out || experiment.simulation.precision != Precision::automatic) return;
  for (const fs::path& folder : experiment_folders(*experiment.out)) {
    const StoredExperiment stored = load_stored(folder / "experiment.toml");
    if (holds_trials(stored) && stored.experiment.simulation.precision == Precision::float32)
      experiment.simulation.precision = Precision::float32;
  }
}

void check_folder(const Experiment& experiment, Command command) {
  if (!experiment.out) return;
  check_writable(*experiment.out);
  refuse_other_experiments(*experiment.out, experiment, command, {});
  const fs::path folder = folder_of_run(experiment, command);
  refuse_replacing(folder, experiment, command);
  if (fs::exists(folder / stored_covariance) && needs_matrix_copy(folder, experiment, command))
    refuse_users_files(folder, {std::string(stored_covariance)}, own_files_of(folder));
}

ResultFolder::ResultFolder(const Experiment& experiment, Command command, const Observer& observer,
                           std::span<const fs::path> sources)
    : path_(folder_of_run(experiment, command)) {
  const fs::path root = experiment.out.value_or("");
  const bool is_shard = path_ != root;
  check_folder(experiment, command);  // before anything is made there, and again under the lock
  root_lock_.acquire(root, is_shard, observer);
  refuse_other_experiments(root, experiment, command, observer);
  if (is_shard) shard_lock_.acquire(path_, false, {});
  std::vector<fs::path> origins(sources.begin(), sources.end());
  origins.push_back(path_);
  Document::Object members = record(experiment, command);
  if (const std::string oldest = oldest_version_among(origins); oldest != program_version()) {
    members.insert(std::ranges::find(members, "command", &Member::name),
                   {std::string(oldest_version_key), {Cell(oldest)}});
  }
  remove_earlier_results(path_);
  if (needs_matrix_copy(path_, experiment, command))
    write_own_files(path_,
                    {{std::string(stored_covariance), covariance_csv(experiment.simulation.covariance)}});
  write_atomically(path_ / "experiment.toml", to_toml(members));
}

void ResultFolder::write(const std::string& name, const Table& table) const {
  write_own_files(path_, {{name, to_csv(table)}});
}

}  // namespace rhochi::compare
