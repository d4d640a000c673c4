#include "compare/runs/simulation_scan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "compare/experiment/scan_keys.hpp"
#include "compare/figures/plots.hpp"
#include "compare/runs/engine_advice.hpp"
#include "compare/runs/exhibit.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/parallel.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

constexpr double baseline_share = 0.2;  // of a point's trials: roughly its cost, for the progress alone

double cost_of(const SimulationPlan& plan, const std::vector<Job>& jobs) {
  double cost = 0;
  for (const Job& job : jobs) cost += estimated_cost(plan.model, job, plan.experiment.simulation);
  return cost;
}

std::vector<Job> jobs_left(const SimulationPlan& plan) {
  std::set<Job> done;
  if (plan.experiment.out) {
    for (const auto& folder : experiment_folders(*plan.experiment.out)) {
      for (const Trial& trial : read_trials(folder, {})) done.insert(trial.job);
    }
  }
  std::vector<Job> left = plan.jobs;
  std::erase_if(left, [&](const Job& job) { return done.contains(job); });
  return left;
}

/// The costs of each point's trials and of its baseline, in turn. Also says what is done already.
std::vector<double> costs_left(const ScanPlan& scan, const Observer& observer) {
  std::vector<double> costs;
  std::size_t total = 0;
  std::size_t done = 0;
  std::string advice;
  for (std::size_t i = 0; i < scan.plans.size(); ++i) {
    const SimulationPlan& plan = scan.plans[i];
    const std::vector<Job> left = jobs_left(plan);
    if (!left.empty() && done == total) {
      advice = faster_engine_advice(plan.model, left, plan.experiment.simulation);
      if (!advice.empty())
        note(observer, fmt::format("at {} alone, {}", point_text(scan.experiment, scan.points[i]), advice));
    }
    total += plan.jobs.size();
    done += plan.jobs.size() - left.size();
    const bool has_baseline = plan.experiment.baseline && !plan.experiment.shard;
    costs.insert(costs.end(),
                 {cost_of(plan, left), has_baseline ? baseline_share * cost_of(plan, plan.jobs) : 0});
  }
  if (done > 0) note(observer, fmt::format("{} of {} trials are already in the folder", done, total));
  return costs;
}

void check_size_of_scan(const Experiment& experiment, std::size_t points) {
  double count = 0;
  for (const int size : experiment.input_sizes)
    count += static_cast<double>(points * experiment.loads.size()) * trials_at(experiment, size);
  if (count > max_trials_in_a_run)
    throw InputError(
        fmt::format("the scan has {} trials in all, and the limit is {}", count, max_trials_in_a_run));
}

/// Only the points' folders know a callable, so it is also compared with those of the last run's values.
void check_earlier_points(const Experiment& experiment, Command command) {
  if (!experiment.out) return;
  const std::vector<ScanPoint> present = scan_points(experiment);
  for (const auto& folder : experiment_folders(*experiment.out)) {
    const Experiment earlier = load_stored(folder / "experiment.toml").experiment;
    if (!records_callable(earlier)) continue;
    for (const ScanPoint& point : scan_points(earlier)) {
      if (std::ranges::count(present, point) > 0) continue;
      Experiment own = experiment_in_scan(experiment, point);
      own.shard.reset();
      return check_folder(plan_simulation(std::move(own), command, {}).experiment, command);
    }
  }
}

void keep_points_with_trials(ScanPlan& scan) {
  ScanPlan kept{scan.experiment, {}, {}};
  for (std::size_t i = 0; i < scan.plans.size(); ++i) {
    if (scan.plans[i].jobs.empty()) continue;
    kept.points.push_back(scan.points[i]);
    kept.plans.push_back(std::move(scan.plans[i]));
  }
  scan = std::move(kept);
}

}  // namespace

ScanPlan plan_scan(Experiment experiment, Command command, const Observer& observer) {
  require_scan(experiment);
  check(experiment, command);
  order_scans(experiment);
  ScanPlan scan{experiment, scan_points(experiment), {}};
  check_size_of_scan(experiment, scan.points.size());
  scan.plans.resize(scan.points.size());
  std::vector<std::vector<std::string>> warnings(scan.points.size());
  in_parallel(scan.points.size(), experiment.simulation.resources.threads, monitor_for(observer, "models"),
              [&](std::size_t i) {
                Experiment own = experiment_in_scan(experiment, scan.points[i]);
                own.shard.reset();
                naming_the_point(experiment, scan.points[i], [&] {
                  scan.plans[i] = plan_simulation(
                      std::move(own), command,
                      {.warning = [&](const std::string& text) { warnings[i].push_back(text); }});
                });
                scan.plans[i].experiment.shard = experiment.shard;
              });
  for (const std::string& text : gathered_remarks(experiment, scan.points, warnings)) warn(observer, text);
  warn_of_idle_flags(experiment, command, observer);
  adopt_common_defaults(scan.experiment, scan.plans.front().experiment);
  check_folder(scan.experiment, command);
  check_earlier_points(experiment, command);
  for (const SimulationPlan& plan : scan.plans) check_folder(plan.experiment, command);
  if (experiment.shard) {
    keep_share(scan.plans, *experiment.shard, observer);
    keep_points_with_trials(scan);
  }
  return scan;
}

std::vector<SimulationResult> simulate_points(const ScanPlan& scan, Command command,
                                              const Observer& observer) {
  const std::vector<double> costs = costs_left(scan, observer);
  const double total = std::accumulate(costs.begin(), costs.end(), 0.0);
  double before = 0;
  std::vector<SimulationResult> results(scan.plans.size());
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (observer.should_stop && observer.should_stop()) throw Interrupted();
    Observer own = observer_at(observer, scan.experiment, scan.points[i]);
    if (observer.progress && total > 0) {
      own.progress = [&](std::string_view stage, double fraction) {
        const double here =
            stage == "trials" ? fraction * costs[2 * i] : costs[2 * i] + fraction * costs[2 * i + 1];
        observer.progress("trials", std::min((before + here) / total, 1.0));
      };
    }
    naming_the_point(scan.experiment, scan.points[i], [&] {
      const auto folder = open_folder(scan.plans[i].experiment, command, own);
      results[i] = carry_out(scan.plans[i], folder.get(), own);
      if (folder && !scan.experiment.shard)
        save_figure_sources(simulation_figure(results[i]), folder->path());
    });
    before += costs[2 * i] + costs[2 * i + 1];
  }
  if (observer.progress) observer.progress("trials", 1);
  return results;
}

ScanResult scan_simulation(const Experiment& experiment, const Observer& observer) {
  Experiment own = experiment;
  own.data.reset();
  const ScanPlan scan = plan_scan(std::move(own), Command::simulate, observer);
  const auto folder = open_folder(scan.experiment, Command::simulate, observer);
  ScanResult result;
  result.experiment = scan.experiment;
  // A shard may have no trials, and its table still has its columns.
  result.table = with_scan_columns(to_table(Measurements()), experiment, ScanPoint(experiment.scans.size()));
  const std::vector<SimulationResult> simulations = simulate_points(scan, Command::simulate, observer);
  join_simulations(result, scan.points, simulations);
  if (folder) folder->write("simulation.csv", result.table);
  if (folder && experiment.shard) {
    note(
        observer,
        fmt::format(
            "this shard's trials are in the folders of the points in {}; gather the shards with rhochi merge",
            experiment.out.value_or("").string()));
  } else if (folder || (observer.wants_figure && !experiment.shard)) {
    Exhibit exhibit = empty_exhibit(scan.experiment);
    for (std::size_t i = 0; i < simulations.size(); ++i)
      add_point(exhibit, scan.points[i], simulation_figure(simulations[i]));
    draw_scan(result, exhibit, folder.get(), observer);
  }
  return result;
}

}  // namespace rhochi::compare
