#include "compare/runs/result_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compare/experiment/keys.hpp"
#include "compare/figures/figure.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/comparison.hpp"
#include "compare/runs/folder_lock.hpp"
#include "compare/runs/kept_baseline.hpp"
#include "compare/runs/scans/tracing.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

namespace fs = std::filesystem;

/// What follows from the experiment and the trials, and is written afresh by every run.
const FileNames& derived_files() {
  static const FileNames names = [] {
    FileNames all = picture_names();
    all.insert({"figure.gp", "figure-latex.gp", "verdict.txt"});
    for (const std::string_view stem :
         split("baseline boundaries curve curve-finite curve-large-k density eigenvalues histogram marks "
               "minimum points residuals series simulation spectrum theory threshold transitions weight",
               ' '))
      all.insert(fmt::format("{}.csv", stem));
    for (const char* panel : {"", "-2", "-3", "-4"}) {
      for (const char* stem : {"map", "contours", "gaps"}) all.insert(fmt::format("{}{}.csv", stem, panel));
    }
    return all;
  }();
  return names;
}

/// Those that are known before the work is done. Any others are checked when they are written.
FileNames foreseen_files(const Experiment& experiment, std::string_view command) {
  FileNames names = {"figure.gp", "figure.pdf", "figure.svg", "figure.png"};
  const auto add = [&](bool is_written, const FileNames& more) {
    if (is_written) names.insert(more.begin(), more.end());
  };
  const bool is_single = experiment.scans.empty() && !experiment.minimise;
  const bool compares = command == "compare";
  const bool simulates = command == "simulate" || (compares && !experiment.data);
  const bool has_sample = command == "spectrum" && !experiment.input_sizes.empty();
  add(experiment.style.latex, {"figure-latex.gp", "figure-latex.tex", "figure-latex.pdf"});
  add(command == "threshold" || (command == "theory" && !is_single), {"threshold.csv"});
  add(command == "threshold" && is_single && experiment.hidden_unit_list.empty(), {"weight.csv"});
  add(command == "theory", {"theory.csv"});
  add(command == "spectrum", {"spectrum.csv", "density.csv", "curve.csv", "marks.csv"});
  add(has_sample, {"eigenvalues.csv", "histogram.csv"});
  add(command == "plot", {"series.csv"});
  add(simulates, {"simulation.csv", "points.csv"});
  add(simulates && experiment.baseline && is_single, {"baseline.csv"});
  add(compares, {"residuals.csv", "verdict.txt", "points.csv"});
  add(compares && is_single, {"curve.csv"});
  add(compares && is_single && experiment.large_k, {"curve-large-k.csv"});
  add(compares && experiment.data, {std::string(stored_data)});
  return names;
}

FileNames files_of_older_release(const fs::path& folder) {
  const StoredExperiment stored = load_stored(folder / "experiment.toml");
  const Experiment& experiment = stored.experiment;
  FileNames names = foreseen_files(experiment, stored.command);
  if (experiment.simulation.covariance.kind == Covariance::Kind::matrix) names.emplace(stored_covariance);
  // These can be written without being drawn.
  const bool compares = stored.command == "compare";
  if (!experiment.scans.empty() || experiment.minimise) {
    if (stored.command != "simulate") names.insert(compares ? "theory.csv" : traced_file);
  } else if (compares || !experiment.finite_sizes.empty()) {
    names.insert("curve-finite.csv");
  }
  const std::string script =
      fs::is_regular_file(folder / "figure.gp") ? read_bytes(folder / "figure.gp") : "";
  for (const std::string& name : derived_files()) {
    if (script.find('"' + name + '"') != script.npos) names.insert(name);
  }
  if (stored.command == "threshold" && experiment.scans.empty() && !experiment.minimise && !script.empty())
    names.insert("curve.csv");
  std::erase_if(names, [&](const std::string& name) { return !fs::exists(folder / name); });
  return names;
}

}  // namespace

bool is_result_name(const std::string& name) {
  const std::initializer_list<std::string_view> others = {
      "experiment.toml",  "trials.csv",   stored_data, stored_covariance,
      kept_baseline_file, own_files_list, lock_file};
  return derived_files().contains(name) || std::ranges::count(others, name) > 0;
}

FileNames own_files_of(const fs::path& folder) {
  if (!fs::exists(folder / "experiment.toml")) return {};  // `rm *` spares the hidden list
  std::optional<FileNames> listed = listed_own_files(folder);
  if (!listed) return files_of_older_release(folder);
  // The user may have run a script of ours, as a run without gnuplot advises.
  for (const std::string& name : picture_names()) {
    if (listed->contains(fs::path(name).replace_extension(".gp").string())) listed->insert(name);
  }
  return *listed;
}

void refuse_replacing(const fs::path& folder, const Experiment& experiment, Command command) {
  const FileNames own = own_files_of(folder);
  refuse_users_files(folder, foreseen_files(experiment, to_string(command)), own);
  for (const std::string& name : derived_files()) {
    for (const fs::path& input : experiment.input_files) {
      if (std::error_code ignored; !own.contains(name) || !fs::equivalent(input, folder / name, ignored))
        continue;
      throw InputError(
          fmt::format("{} is an input of this run, which would replace it: choose another folder",
                      quote(input.string())));
    }
  }
  if (fs::exists(folder / "experiment.toml")) return;
  FileNames names = derived_files();
  names.insert("trials.csv");
  for (const std::string& name : names) {
    if (fs::exists(folder / name)) {
      throw InputError(fmt::format(
          "{} is not a result folder, and has a {} that results could replace: choose another folder",
          quote(folder.string()), name));
    }
  }
}

void remove_earlier_results(const fs::path& folder) {
  // This hidden file does not itself tell one covariance matrix from another.
  if (!fs::exists(folder / "experiment.toml")) fs::remove(folder / kept_baseline_file);
  list_own_files(folder, own_files_of(folder));
  FileNames tables = derived_files();
  for (const std::string& name : picture_names()) tables.erase(name);
  remove_own_files(folder, tables);
  for (const auto& entry : fs::directory_iterator(folder)) {
    const std::string name = temporary_stands_for(entry.path().filename().string());
    if (name == "figure" || is_result_name(name)) fs::remove(entry.path());
  }
}

}  // namespace rhochi::compare
