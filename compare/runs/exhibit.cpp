#include "compare/runs/exhibit.hpp"

#include <fmt/format.h>

#include <array>
#include <set>

#include "compare/io/stored_table.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/scan_folder.hpp"
#include "compare/runs/scans/tracing.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

using Tables = std::map<Part, Table>;

constexpr std::array<std::pair<Part, const char*>, 4> simulated_parts = {
    {{Part::points, "points.csv"},
     {Part::baseline, "baseline.csv"},
     {Part::curve, "curve.csv"},
     {Part::large_k_curve, "curve-large-k.csv"}}};

void settle_simulated(Exhibit& exhibit) {
  exhibit.experiment.large_k = false;  // those formulas are only drawn beside the exact theory
  if (!exhibit.experiment.data) return;
  const Table& points = exhibit.tables[Part::points];
  std::set<double> loads;
  for (std::size_t i = 0; i < points.rows.size(); ++i)
    loads.insert(number_at(points, i, "alpha").value_or(1));
  exhibit.experiment.loads.assign(loads.begin(), loads.end());
}

StoredExperiment finished_record(const std::filesystem::path& folder) {
  const std::string name = quote(folder.string());
  const bool has_record = std::filesystem::exists(folder / "experiment.toml");
  StoredExperiment stored = has_record ? load_stored(folder / "experiment.toml") : StoredExperiment();
  if (has_record ? stored.experiment.shard.has_value() : !experiment_folders(folder).empty())
    throw InputError(fmt::format("{} holds only shards of a run: gather them with rhochi merge first", name));
  if (stored.version.empty()) {
    throw InputError(fmt::format("{} is not a result folder: {}", name,
                                 has_record ? "its experiment.toml is not a record of rhochi's"
                                 : std::filesystem::is_directory(folder) ? "it has no experiment.toml"
                                 : std::filesystem::exists(folder)       ? "it is a file"
                                                                         : "it does not exist"));
  }
  if (stored.command == "plot")
    throw InputError(
        fmt::format("{} is a plot itself: name the folders that its experiment.toml lists", name));
  return stored;
}

/// A run removes its tables when it starts, and writes them when it ends.
void require_finished(const std::filesystem::path& folder, const char* file) {
  if (std::filesystem::exists(folder / file)) return;
  throw InputError(fmt::format("{} is unfinished: it has no {}. Wait for its run, or run it again",
                               quote(folder.string()), file));
}

Tables tables_in(const std::filesystem::path& folder, const StoredExperiment& stored) {
  Tables tables;
  const auto take = [&](Part part, const char* file) {
    if (std::filesystem::exists(folder / file)) tables[part] = read_stored_table(folder / file);
  };
  const auto need = [&](Part part, const char* file) {
    require_finished(folder, file);
    take(part, file);
  };
  if (stored.command == "threshold") {
    need(Part::thresholds, "threshold.csv");
    take(Part::traced_thresholds, traced_file);
  } else if (stored.command == "spectrum") {
    need(Part::features, "spectrum.csv");
    need(Part::density, "curve.csv");
    take(Part::histogram, "histogram.csv");
  } else if (stored.command == "theory") {
    need(Part::curve_at_loads, "theory.csv");
    if (theory_layout(stored.experiment).y == "alpha") need(Part::thresholds, "threshold.csv");
    take(Part::traced_thresholds, traced_file);
    take(Part::curve, "curve.csv");
    take(Part::large_k_curve, "curve-large-k.csv");
    take(Part::finite_curves, "curve-finite.csv");
  } else {
    need(Part::points, "points.csv");
    for (const auto& [part, file] : simulated_parts) take(part, file);
  }
  return tables;
}

/// The points' own tables, joined. A merge that was allowed to miss trials may lack some points.
Tables tables_of_scan(const std::filesystem::path& folder, const StoredExperiment& stored) {
  require_finished(folder, stored.command == "compare" ? "residuals.csv" : "simulation.csv");
  Tables tables;
  const Experiment& experiment = stored.experiment;
  for (const ScanPoint& point : scan_points(experiment)) {
    const std::filesystem::path place = folder / point_folder_name(experiment, point);
    if (!std::filesystem::exists(place / "experiment.toml")) continue;
    check_point_folder(place, load_stored(place / "experiment.toml").experiment, at_point(experiment, point));
    for (const auto& [part, table] : tables_in(place, stored))
      append_rows(tables[part], with_scan_columns(table, experiment, point));
  }
  if (std::filesystem::exists(folder / "theory.csv"))
    tables[Part::curve_at_loads] = read_stored_table(folder / "theory.csv");
  return tables;
}

}  // namespace

Exhibit read_exhibit(const std::filesystem::path& folder) {
  const StoredExperiment stored = finished_record(folder);
  const bool has_points = stored.command == "simulate" || stored.command == "compare";
  Exhibit exhibit{stored.experiment, folder.string()};
  exhibit.tables = has_points && !stored.experiment.scans.empty() ? tables_of_scan(folder, stored)
                                                                  : tables_in(folder, stored);
  if (has_points) settle_simulated(exhibit);
  return exhibit;
}

Exhibit empty_exhibit(const Experiment& scan) {
  Exhibit exhibit{scan, "the scan"};
  exhibit.experiment.large_k = false;  // as in settle_simulated
  return exhibit;
}

void add_point(Exhibit& exhibit, const ScanPoint& point, const Figure& figure) {
  for (const auto& [part, file] : simulated_parts) {
    if (const auto table = figure.tables.find(file); table != figure.tables.end())
      append_rows(exhibit.tables[part], with_scan_columns(flatten(table->second), exhibit.experiment, point));
  }
}

}  // namespace rhochi::compare
