// One scan from the shards of its points.
#include <fmt/format.h>

#include <algorithm>

#include "compare/experiment/scan_keys.hpp"
#include "compare/figures/plots.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/exhibit.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/merge.hpp"
#include "compare/runs/scan_folder.hpp"
#include "compare/runs/steps.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

constexpr std::size_t most_named_folders = 5;

struct MergedScan {
  Experiment experiment;  ///< wide enough for every folder's
  std::map<ScanPoint, std::set<Job>> expected = {};
};

/// The records say what is expected, since a shard has no folder at a point where it has no trials.
MergedScan gather_records(const Folders& folders, const Observer& observer) {
  MergedScan all;
  std::set<Job> jobs;
  for (const auto& folder : folders) {
    const StoredExperiment stored = load_stored(folder / "experiment.toml");
    if (&folder == &folders.front()) all.experiment = stored.experiment;
    check_same_simulation(stored, folder, all.experiment, folders.front());
    const std::vector<Job> own = all_jobs(stored.experiment);
    jobs.insert(own.begin(), own.end());
    const std::vector<ScanPoint> points = scan_points(stored.experiment);
    const auto is_known = [&](const ScanPoint& point) { return all.expected.contains(point); };
    if (records_callable(stored.experiment) && !all.expected.empty() &&
        std::ranges::none_of(points, is_known)) {
      warn(observer, fmt::format("{} shares no value with the folders before it, so it cannot be checked "
                                 "that they scan the same callable",
                                 quote(folder.string())));
    }
    for (const ScanPoint& point : points) all.expected[point].insert(own.begin(), own.end());
    for (std::size_t j = 0; j < all.experiment.scans.size(); ++j)
      std::ranges::copy(stored.experiment.scans[j].values,
                        std::back_inserter(all.experiment.scans[j].values));
    order_scans(all.experiment);
  }
  cover(all.experiment, std::vector(jobs.begin(), jobs.end()));
  all.experiment.shard.reset();
  return all;
}

/// The folder that holds the points, and within each of them a shard's own, or nothing.
struct ScanSource {
  std::filesystem::path top;
  std::filesystem::path shard = {};
};

/// A shard's record stands beside the points' folders, and its trials are in each of those.
ScanSource source_at(const std::filesystem::path& given) {
  const std::filesystem::path root = std::filesystem::canonical(given);
  const bool is_shard = std::filesystem::exists(root / "experiment.toml") &&
                        load_stored(root / "experiment.toml").experiment.shard;
  return is_shard ? ScanSource{root.parent_path(), root.filename()} : ScanSource{given};
}

Folders folders_of_point(const std::vector<ScanSource>& sources, const std::string& name) {
  Folders folders;
  for (const auto& [top, shard] : sources)
    std::ranges::copy(experiment_folders(shard.empty() ? top / name : top / name / shard),
                      std::back_inserter(folders));
  return folders;
}

/// The theory chooses a point's side and directions, and that takes time. So it is asked again only where a
/// folder of this release departs from most of the others.
void check_points(const MergedScan& scan, const std::vector<Gathered>& parts) {
  const auto measure_of = [](const Gathered& part) {
    return std::pair(part.experiment.problem.side, part.experiment.problem.directions);
  };
  auto part = parts.begin();
  for (const auto& entry : scan.expected) {
    const Gathered& own = *part++;
    if (own.sources.empty()) continue;
    Experiment expected = at_point(scan.experiment, entry.first);
    const bool is_unusual = 2 * std::ranges::count(parts, measure_of(own), measure_of) <= std::ssize(parts);
    if (is_unusual && !records_callable(expected) &&
        load_stored(own.sources.front() / "experiment.toml").version == program_version())
      resolve_simulated_model(expected, {});
    check_point_folder(own.sources.front(), own.experiment, std::move(expected));
  }
}

/// A record lists only the values of the last run in its folder.
void warn_of_unlisted_points(const Folders& roots, const MergedScan& scan, const Observer& observer) {
  std::set<std::string> listed;
  for (const auto& entry : scan.expected) listed.insert(point_folder_name(scan.experiment, entry.first));
  std::set<std::string> others;
  for (const auto& root : roots) {
    for (const auto& entry : std::filesystem::directory_iterator(root)) {
      const std::string name = entry.path().filename().string();
      if (name.starts_with(scan.experiment.scans.front().name + "=") && !listed.contains(name))
        others.insert(name);
    }
  }
  if (others.empty()) return;
  warn(observer,
       fmt::format("the last scan in these folders did not ask for {}, so those trials are not merged. "
                   "Run the scan with all its values first",
                   enumerate(std::vector(others.begin(), others.end()), "or", most_named_folders)));
}

}  // namespace

bool holds_scan(const Folders& folders) {
  return !load_stored(folders_to_merge(folders).front() / "experiment.toml").experiment.scans.empty();
}

ScanResult merge_scan(const Folders& folders, const Experiment& changes, bool allow_missing,
                      const Observer& observer) {
  const std::filesystem::path out = merged_folder(changes);
  if (!holds_scan(folders)) throw InputError(quote(folders.front().string()) + " holds no scan: call merge");
  MergedScan scan = gather_records(folders_to_merge(folders), observer);
  scan.experiment.out = out;
  restyle_merged(scan.experiment, changes);
  check(scan.experiment, Command::simulate);
  check_folder(scan.experiment, Command::simulate);
  std::vector<ScanSource> roots(folders.size());
  std::ranges::transform(folders, roots.begin(), source_at);
  std::vector<Gathered> parts;
  parts.reserve(scan.expected.size());
  for (const auto& [point, jobs] : scan.expected) {
    const std::string name = point_folder_name(scan.experiment, point);
    const Folders sources = folders_of_point(roots, name);
    Gathered& part = parts.emplace_back(sources.empty() ? Gathered() : gather(sources, out / name, observer));
    part.expected = jobs;
    part.place = point_text(scan.experiment, point);
    cover(part.experiment, std::vector(jobs.begin(), jobs.end()));
    if (!sources.empty()) check_folder(part.experiment, Command::simulate);
  }
  check_points(scan, parts);
  warn_of_unlisted_points(folders, scan, observer);
  check_completeness(parts, allow_missing, observer);

  const ResultFolder top(scan.experiment, Command::simulate, observer);
  std::vector<ScanPoint> points;
  std::vector<SimulationResult> simulations;
  Exhibit exhibit = empty_exhibit(scan.experiment);
  auto part = parts.begin();
  for (const auto& [point, jobs] : scan.expected) {
    const Gathered& own = *part++;
    if (std::ranges::none_of(jobs, [&](const Job& job) { return own.trials.contains(job); })) continue;
    const Observer here = observer_at(observer, scan.experiment, point);
    const ResultFolder folder(own.experiment, Command::simulate, here, own.sources);
    points.push_back(point);
    simulations.push_back(store_trials(own, folder, here));
    const Figure figure = simulation_figure(simulations.back());
    save_figure_sources(figure, folder.path());
    add_point(exhibit, point, figure);
  }
  ScanResult result;
  result.experiment = scan.experiment;
  join_simulations(result, points, simulations);
  top.write("simulation.csv", result.table);
  if (scan.experiment.baseline)
    note(observer, "for the baseline, run the experiment once more in the merged folder");
  draw_scan(result, exhibit, &top, observer);
  return result;
}

}  // namespace rhochi::compare
