// How long trials take, from timings on one machine.
#include <algorithm>
#include <cmath>
#include <map>

#include "simulation/runtime/limits.hpp"
#include "simulation/second_stage/second_stage.hpp"
#include "simulation/threads.hpp"

namespace rhochi {
namespace {

/// An example's, beyond that of K activations.
double label_nanoseconds(const Model& model) {
  const double channel = model.channel == LabelChannel::poisson    ? 100
                         : model.channel == LabelChannel::logistic ? 40
                                                                   : 0;
  return channel + (model.flip > 0 ? 30 : 0);
}

/// The steps that resolve the bulk's edge, as is needed near and below the onset.
double steps_at_edge(const Model& model, const Job& job) {
  return 9 * std::cbrt(job.input_size) / std::sqrt(model.hidden_units);
}

double direct_nanoseconds(const Model& model, double size, double examples,
                          const SimulationOptions& options) {
  const bool in_double =
      options.precision == Precision::float64 || options.covariance.kind != Covariance::Kind::identity;
  const double updates = (model.whiten ? 2 : 1) * (in_double ? 2 : 1) +
                         (options.covariance.kind == Covariance::Kind::matrix ? 10 : 0);
  return examples * size * (3 + 0.012 * updates * size) + 200 * size * size;
}

double cost_with_steps(const Model& model, const Job& job, const SimulationOptions& options, double steps) {
  const double size = job.input_size;
  const double units = model.hidden_units;
  const double examples = job.load * units * size;
  double nanoseconds = 2e5 + (30 * units + label_nanoseconds(model)) * examples;
  if (options.engine == Engine::direct) {
    nanoseconds += direct_nanoseconds(model, size, examples, options);
  } else if (options.engine == Engine::lanczos) {
    const double axes = std::min(size, steps * (units + 1));
    nanoseconds += examples * axes * (8 + 0.08 * axes) + 4 * axes * axes * axes;
  } else {
    const double axes = std::min(size, steps * units);
    nanoseconds += 1e6 + units * (30 + units) * examples + axes * axes * (500 + 0.6 * axes);
  }
  if (sim::has_second_stage(model, options)) {
    const auto fresh = static_cast<double>(sim::second_stage_examples(model, job.input_size, options));
    nanoseconds += units * (5e5 * units + 500 * fresh);
  }
  return 1e-9 * nanoseconds;
}

}  // namespace

double estimated_cost(const Model& model, const Job& job, const SimulationOptions& options) {
  return cost_with_steps(model, job, options,
                         options.engine == Engine::pooled ? steps_at_edge(model, job) : 30);
}

double estimated_seconds(const Model& model, std::span<const Job> jobs, const SimulationOptions& options,
                         double critical_load) {
  double total = 0;
  std::map<std::pair<int, int>, double> sweeps;  // each costs what its dearest load does
  for (const Job& job : jobs) {
    double steps = steps_at_edge(model, job);
    // An outlier's gap grows as the square of the distance from the onset, and the steps fall as its root.
    if (job.load > critical_load) steps = std::min(steps, 20 / std::log(job.load / critical_load) + 5);
    const double cost = cost_with_steps(model, job, options, steps);
    if (options.one_pass) {
      double& dearest = sweeps[{job.input_size, job.trial}];
      dearest = std::max(dearest, cost);
    } else {
      total += cost;
    }
  }
  for (const auto& [sweep, cost] : sweeps) total += cost;
  return total / usable_thread_count(options.resources.threads);
}

}  // namespace rhochi
