#include "simulation/runtime/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "simulation/first_stage/examples.hpp"
#include "simulation/lanczos/lanczos.hpp"
#include "simulation/pooled/example_stream.hpp"
#include "simulation/pooled/pooling.hpp"
#include "simulation/runtime/machine.hpp"
#include "simulation/second_stage/second_stage.hpp"
#include "simulation/teacher/input_law.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi {
namespace sim {
namespace {

constexpr int least_lanczos_steps = 16;  // fewer seldom converge
constexpr double ample_pools = 16;       // most models take 4 to 8

double second_stage_memory(const Model& model, const Job& job, const SimulationOptions& options) {
  if (!has_second_stage(model, options)) return 0;
  const double units = model.hidden_units;
  const double examples = static_cast<double>(second_stage_examples(model, job.input_size, options)) +
                          (model.task == Task::classification ? 200 * units * units : 0);
  const double dimensions = units + (uses_sector(model) ? 0 : 1);
  return 10 * (dimensions + 1) * examples;
}

double lanczos_memory(const Model& model, const Job& job, const SimulationOptions& options, double steps) {
  const auto examples = static_cast<double>(example_count(model, job.input_size, job.load));
  const double block = model.hidden_units + 1;
  const double axes = std::min<double>(job.input_size, steps * block) + block;
  const double partial_sums = std::min(examples / 8192 + 1, 128.0) * 2 * block * axes;
  return 16 * examples + axes / block * lanczos_step_bytes(model, examples, options.precision) +
         8 * (4 * axes * axes + partial_sums) + second_stage_memory(model, job, options);
}

int pooled_step_limit(const Model& model, const SimulationOptions& options) {
  constexpr int default_axes = 8000;  // the onset at N = 10^7 takes about half as many
  const bool is_default = options.lanczos_steps == SimulationOptions().lanczos_steps;
  return std::max(options.lanczos_steps, is_default ? default_axes / model.hidden_units : 0);
}

/// The triangular basis of the pooled engine, with so many pools.
double pooled_basis_memory(const Model& model, const Job& job, double steps, double pools) {
  const auto examples = static_cast<double>(example_count(model, job.input_size, job.load));
  const double axes = std::min<double>(job.input_size, steps * model.hidden_units);
  return 8 * axes * std::min(examples, pools * (axes / 2 + 4 * model.hidden_units + 20));
}

/// All else that the steps take, by which time the digest is gone: their blocks, and the band with its
/// factors.
double pooled_other_memory(const Model& model, const Job& job, const SimulationOptions& options,
                           double steps) {
  const auto examples = static_cast<double>(example_count(model, job.input_size, job.load));
  const double block = model.hidden_units + 1;
  const double axes = std::min<double>(job.input_size, steps * model.hidden_units);
  return 80 * block * (axes + std::min(examples, ample_pools * axes)) +
         second_stage_memory(model, job, options);
}

double pooled_steps_memory(const Model& model, const Job& job, const SimulationOptions& options,
                           double steps) {
  return pooled_other_memory(model, job, options, steps) +
         pooled_basis_memory(model, job, steps, ample_pools);
}

/// pooled_other_memory for as many steps as the options and the memory allow.
double pooled_other_limit(const Model& model, const Job& job, const SimulationOptions& options) {
  int steps = pooled_step_limit(model, options);
  while (steps > 2 && pooled_steps_memory(model, job, options, steps) > memory_limit(options.resources))
    --steps;
  return pooled_other_memory(model, job, options, steps);
}

/// Enough to start.
double least_memory(const Model& model, const Job& job, const SimulationOptions& options) {
  const int steps = std::min(least_lanczos_steps, options.lanczos_steps);
  if (options.engine == Engine::direct) return job_memory(model, job, options);
  if (options.engine == Engine::lanczos) return lanczos_memory(model, job, options, steps);
  const auto examples = static_cast<double>(example_count(model, job.input_size, job.load));
  return std::max(least_digest_bytes(model.hidden_units, examples),
                  pooled_steps_memory(model, job, options, steps));
}

void validate_lanczos(const Model& model, const SimulationOptions& options) {
  const auto refuse = [&](bool applies, std::string_view what, std::string_view why) {
    if (!applies) return;
    throw InputError(fmt::format("the {} engine cannot sample {} exactly: {}. Use the direct engine",
                                 options.engine == Engine::lanczos ? "Lanczos" : "pooled", what, why));
  };
  refuse(model.whiten, "whitening", "that needs the inverse of the whole matrix D");
  refuse(options.covariance.kind != Covariance::Kind::identity, "correlated inputs",
         "it relies on the inputs' law being the same in every basis");
  refuse(model.weight.uses_field() && model.hebb == HebbField::running, "the running Hebb field",
         "each weight then depends on all the earlier inputs (hebb = exact does not)");
  refuse(options.one_pass, "a one-pass sweep", "it has no examples for the loads to share");
  if (!(options.lanczos_tolerance > 0 && options.lanczos_tolerance <= 0.1)) {
    throw InputError(
        fmt::format("Lanczos tolerance = {}: it must be above 0 and at most 0.1", options.lanczos_tolerance));
  }
  if (options.lanczos_steps < 2 || options.lanczos_steps > 100'000) {
    throw InputError(fmt::format("Lanczos steps = {}: it must be from 2 to 100000", options.lanczos_steps));
  }
}

void validate_second_stage(const Model& model, const SimulationOptions& options) {
  if (options.second_stage_examples < 0 ||
      static_cast<double>(options.second_stage_examples) > max_examples) {
    throw InputError(
        fmt::format("second-stage examples = {}: it must be from 1 to {:g}, or 0 for the default",
                    options.second_stage_examples, max_examples));
  }
  if (options.second_stage != SecondStage::none && model.hidden_units > max_second_stage_units) {
    throw InputError(
        fmt::format("K = {}: the second stage fits K^2 weights and takes K up to {}; beyond that, "
                    "set the second stage to none",
                    model.hidden_units, max_second_stage_units));
  }
}

void validate_job(const Model& model, const Job& job, const SimulationOptions& options) {
  validate_size(model, job.input_size, job.load);
  if (job.trial < 0) throw InputError(fmt::format("trial = {}: trials are numbered from 0", job.trial));
  if (const auto examples = example_count(model, job.input_size, job.load);
      model.whiten && examples < job.input_size) {
    throw InputError(
        fmt::format("cannot whiten at alpha = {}: with {} examples for N = {} inputs, D is singular. "
                    "alpha K must be at least 1",
                    job.load, examples, job.input_size));
  }
  require_job_memory(least_memory(model, job, options), model, job, options);
}

}  // namespace

void require_job_memory(double bytes, const Model& model, const Job& job, const SimulationOptions& options) {
  require_memory(
      bytes, options.resources,
      fmt::format("a trial at K = {}, N = {}, alpha = {}", model.hidden_units, job.input_size, job.load),
      second_stage_memory(model, job, options) > bytes / 2
          ? "give the second stage fewer examples, or choose the exact one"
      : options.engine == Engine::direct  ? "lower N, or try the pooled or the Lanczos engine"
      : options.engine == Engine::lanczos ? "lower N or alpha, or try the pooled engine"
                                          : "lower K, N or alpha");
}

bool has_second_stage(const Model& model, const SimulationOptions& options) {
  return options.second_stage != SecondStage::none && model.link.empty();
}

void validate_size(const Model& model, int input_size, double load) {
  validate_load(load);
  if (input_size <= model.hidden_units) {
    throw InputError(fmt::format("N = {}: the input dimension must be larger than K = {}", input_size,
                                 model.hidden_units));
  }
  if (input_size > max_input_size) {
    throw InputError(
        fmt::format("N = {}: no memory holds that; the limit is {}", input_size, max_input_size));
  }
  if (const double examples = load * model.hidden_units * input_size;
      examples < 0.5 || examples > max_examples) {
    throw InputError(
        fmt::format("alpha = {} at N = {} means alpha K N = {:.3g} examples: it must be from 1 to {:g}", load,
                    input_size, examples, max_examples));
  }
}

std::int64_t example_count(const Model& model, int input_size, double load) {
  return std::llround(load * model.hidden_units * input_size);
}

Coordinates coordinates_of(const Model& model, const Job& job, std::uint64_t seed) {
  return {seed, job.input_size, example_count(model, job.input_size, job.load), job.trial};
}

int lanczos_step_limit(const Model& model, const Job& job, const SimulationOptions& options) {
  if (options.engine == Engine::pooled) return pooled_step_limit(model, options);
  int steps = options.lanczos_steps;
  while (steps > 2 && lanczos_memory(model, job, options, steps) > memory_limit(options.resources)) --steps;
  return steps;
}

double pooled_basis_limit(const Model& model, const Job& job, const SimulationOptions& options) {
  // The engine's own default of steps is seldom used up, and claiming all of it would keep trials from
  // running side by side.
  constexpr double claim_by_default = 1e9;
  const auto needed = [&](int steps) { return pooled_basis_memory(model, job, steps, most_gauss_nodes); };
  return std::min({needed(pooled_step_limit(model, options)),
                   std::max(claim_by_default, needed(options.lanczos_steps)),
                   memory_limit(options.resources) - pooled_other_limit(model, job, options)});
}

double job_memory(const Model& model, const Job& job, const SimulationOptions& options) {
  if (options.engine == Engine::pooled) {
    const auto examples = static_cast<double>(example_count(model, job.input_size, job.load));
    return std::max(std::min(most_digest_bytes(model.hidden_units, examples, ample_pools),
                             memory_limit(options.resources)),
                    pooled_other_limit(model, job, options) + pooled_basis_limit(model, job, options));
  }
  if (options.engine == Engine::lanczos) {
    return lanczos_memory(model, job, options, lanczos_step_limit(model, job, options));
  }
  const double size = job.input_size;
  const double copies = options.one_pass ? 2 : 1;
  const double matrices =
      copies * (model.whiten ? 2 : 1) + (options.covariance.kind == Covariance::Kind::matrix ? 1 : 0);
  const double vectors = (1 + 1.5 * copies) * 2 * block_size + 12.0 * model.hidden_units + 100;
  return 8 * size * (matrices * size + vectors) + second_stage_memory(model, job, options);
}

}  // namespace sim

void validate(const Model& model, std::span<const Job> jobs, const SimulationOptions& options) {
  validate(model);
  sim::validate(options.resources);
  sim::validate_second_stage(model, options);
  if (options.engine != Engine::direct) sim::validate_lanczos(model, options);
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const bool new_size = i == 0 || jobs[i].input_size != jobs[i - 1].input_size;
    if (new_size || jobs[i].load != jobs[i - 1].load || jobs[i].trial < 0)
      sim::validate_job(model, jobs[i], options);
    if (new_size) sim::validate(options.covariance, jobs[i].input_size);
  }
}

}  // namespace rhochi
