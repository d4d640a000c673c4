#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compare/figures/plots.hpp"
#include "compare/runs/descriptions.hpp"
#include "compare/runs/engine_advice.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/kept_baseline.hpp"
#include "compare/runs/scan_folder.hpp"
#include "compare/runs/steps.hpp"
#include "compare/runs/trial_log.hpp"

namespace rhochi::compare {
namespace {

template <typename T>
void sort_unique(std::vector<T>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

BaselineOptions baseline_options(const Experiment& experiment) {
  const SimulationOptions& options = experiment.simulation;
  return {options.seed,
          trials_at(experiment, experiment.input_sizes.back()),
          experiment.learning_rate.value_or(0),
          options.covariance,
          options.resources,
          experiment.rate_decay.value_or(0)};
}

std::vector<double> loads_of_baseline(const Experiment& experiment) {
  std::vector<double> loads = experiment.loads;
  for (const double load : experiment.baseline_loads) {
    validate_load(load);
    loads.push_back(load);
  }
  sort_unique(loads);
  return loads;
}

/// A shard leaves the baseline to the run that finishes the merged folder.
bool runs_baseline(const Experiment& experiment) { return experiment.baseline && !experiment.shard; }

}  // namespace

std::vector<Job> all_jobs(const Experiment& experiment) {
  std::vector<Job> jobs;
  for (const int& size : experiment.input_sizes) {
    const auto more = make_jobs({&size, 1}, experiment.loads, trials_at(experiment, size));
    jobs.insert(jobs.end(), more.begin(), more.end());
  }
  sort_unique(jobs);
  return jobs;
}

void cover(Experiment& experiment, std::span<const Job> jobs) {
  std::map<int, int> trials;
  experiment.loads.clear();
  for (const Job& job : jobs) {
    trials[job.input_size] = std::max(trials[job.input_size], job.trial + 1);
    if (job.trial == 0) experiment.loads.push_back(job.load);
  }
  sort_unique(experiment.loads);
  experiment.input_sizes.clear();
  experiment.trial_list.clear();
  for (const auto& [size, count] : trials) {
    experiment.input_sizes.push_back(size);
    experiment.trial_list.push_back(count);
  }
  experiment.trials = std::ranges::max(experiment.trial_list);
  if (experiment.trials == std::ranges::min(experiment.trial_list)) experiment.trial_list.clear();
}

SimulationPlan plan_simulation(Experiment experiment, Command command, const Observer& observer) {
  check(experiment, command);
  resolve_second_stage(experiment);
  SimulationPlan plan{experiment, {}, {}};
  adopt_stored_precision(plan.experiment);

  plan.model = resolve_simulated_model(plan.experiment, observer);
  plan.jobs = all_jobs(experiment);
  cover(plan.experiment, plan.jobs);
  validate(plan.model, plan.jobs, experiment.simulation);
  if (experiment.shard) keep_share({&plan, 1}, *experiment.shard, observer);
  if (experiment.baseline) {
    validate_baseline(plan.model, plan.experiment.input_sizes.back(), loads_of_baseline(plan.experiment),
                      baseline_options(experiment));
  }
  return plan;
}

SimulationResult carry_out(const SimulationPlan& plan, const ResultFolder* folder, const Observer& observer) {
  const Experiment& experiment = plan.experiment;
  std::map<Job, Trial> done;
  std::optional<TrialLog> log;
  if (folder != nullptr) {
    for (const auto& path : experiment_folders(experiment.out.value_or(""))) {
      for (const Trial& trial : read_trials(path, observer)) done.emplace(trial.job, trial);
    }
    log.emplace(*folder);
  }
  std::vector<Job> missing = plan.jobs;
  std::erase_if(missing, [&](const Job& job) { return done.contains(job); });
  if (missing.size() < plan.jobs.size()) {
    note(observer, fmt::format("{} of {} trials are already in the folder", plan.jobs.size() - missing.size(),
                               plan.jobs.size()));
  }
  if (!missing.empty()) {
    if (const std::string advice = faster_engine_advice(plan.model, missing, experiment.simulation);
        !advice.empty())
      note(observer, advice);
    try {
      simulate(plan.model, missing, experiment.simulation, monitor_for(observer, "trials"),
               [&](const Trial& trial) {
                 if (log) log->append(trial);
                 done.emplace(trial.job, trial);
               });
    } catch (...) {
      if (log) log->finish();  // an interrupted run must not pass for saved either
      throw;
    }
  }
  if (log) log->finish();

  SimulationResult result;
  result.experiment = experiment;
  for (const Job& job : plan.jobs) result.trials.push_back(done.at(job));
  if (runs_baseline(experiment)) {
    const auto learn = plan.model.task == Task::classification ? gibbs_baseline : gradient_descent_baseline;
    const auto run = [&] {
      return learn(plan.model, experiment.input_sizes.back(), loads_of_baseline(experiment),
                   baseline_options(experiment), monitor_for(observer, "baseline"));
    };
    result.baseline = folder != nullptr ? kept_baseline(experiment, folder->path(), run) : run();
  }
  summarise_result(result, folder, observer);
  return result;
}

void summarise_result(SimulationResult& result, const ResultFolder* folder, const Observer& observer) {
  if (!result.trials.empty()) result.summaries = summarise(result.trials);
  result.table = to_table(to_measurements(result));
  result.converged = std::ranges::all_of(result.trials, &Trial::converged);
  const Engine engine = result.experiment.simulation.engine;
  const bool iterates = engine != Engine::direct;
  if (iterates) result.table.columns.push_back({.name = "unconverged", .shown = !result.converged});
  if (!result.baseline.empty()) result.table.columns.push_back({"baseline_eps_g", "_se"});
  for (std::size_t i = 0; i < result.summaries.size(); ++i) {
    const Summary& summary = result.summaries[i];
    if (iterates) result.table.rows[i].push_back(cell(summary.unconverged));
    if (summary.unconverged > 0) {
      warn(observer,
           fmt::format("N = {}, alpha = {}: {} of {} trials did not converge, so their values are wrong. {}",
                       summary.input_size, summary.load, summary.unconverged, summary.trials,
                       advice_if_unconverged(engine)));
    }
    if (result.baseline.empty()) continue;
    const auto point = std::ranges::find(result.baseline, summary.load, &BaselinePoint::load);
    const bool here = point != result.baseline.end() && point->input_size == summary.input_size;
    result.table.rows[i].push_back(here ? Cell(point->generalisation_error) : Cell());
  }
  for (const BaselinePoint& point : result.baseline) {
    if (std::ranges::count(result.summaries, point.load, &Summary::load) == 0) {
      result.remarks.push_back(
          fmt::format("baseline at alpha = {}: eps_g = {}", point.load, concise(point.generalisation_error)));
    }
  }
  const Problem& problem = result.experiment.problem;
  if (problem.directions && !problem.sector)
    result.remarks.push_back(measure_remark(*problem.directions, problem.side));
  if (!std::holds_alternative<std::monostate>(problem.link)) result.remarks.emplace_back(first_stage_only);
  Document::Object members;
  if (!result.baseline.empty())
    members.emplace_back("baseline", Document{row_objects(to_table(result.baseline))});
  result.document = table_document(result.experiment, Command::simulate, members, result.table);
  if (folder != nullptr) folder->write("simulation.csv", result.table);
}

SimulationResult run_simulation(const Experiment& experiment, const Observer& observer) {
  refuse_scan(experiment, "scan_simulation");
  Experiment own = experiment;
  own.data.reset();
  const SimulationPlan plan = plan_simulation(own, Command::simulate, observer);
  warn_of_idle_flags(own, Command::simulate, observer);
  const auto folder = open_folder(plan.experiment, Command::simulate, observer);
  SimulationResult result = carry_out(plan, folder.get(), observer);
  if (folder && experiment.shard) {
    note(observer, fmt::format("this shard's trials are in {}; gather the shards with rhochi merge",
                               folder->path().string()));
  } else if (folder) {
    draw(result, simulation_figure(result), folder->path(), observer);
  }
  return result;
}

}  // namespace rhochi::compare
