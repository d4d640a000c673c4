#include "compare/runs/engine_advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"
#include "theory/threshold.hpp"

namespace rhochi::compare {
namespace {

constexpr double long_run_seconds = 60;
constexpr double least_gain = 2;  // the estimates are no better than about this factor

/// From where on all the measured eigenvalues are outliers. Infinite if the theory knows no such load.
double last_onset(const Model& model) {
  try {
    const Threshold found = threshold(model, {.tolerance = 1e-2});
    return found.onsets.empty() ? HUGE_VAL : found.onsets.back().value;
  } catch (const std::exception&) {
    return HUGE_VAL;  // the simulation may well take a model that the theory refuses
  }
}

bool takes_jobs(const Model& model, std::span<const Job> jobs, const SimulationOptions& options) {
  try {
    validate(model, jobs, options);
  } catch (const InputError&) {
    return false;
  }
  // With fewer examples than inputs the wanted eigenvalues can be a degenerate zero, which shows only later.
  return std::ranges::all_of(jobs, [&](const Job& job) { return job.load * model.hidden_units >= 1; });
}

}  // namespace

std::string faster_engine_advice(const Model& model, std::span<const Job> jobs,
                                 const SimulationOptions& options) {
  SimulationOptions pooled = options;
  pooled.engine = Engine::pooled;  // which is never much slower than the Lanczos engine
  pooled.one_pass = false;
  if (options.engine == Engine::pooled ||
      estimated_seconds(model, jobs, options, HUGE_VAL) <= long_run_seconds ||
      !takes_jobs(model, jobs, pooled))
    return {};
  const double onset = last_onset(model);
  const double own = estimated_seconds(model, jobs, options, onset);
  const double faster = estimated_seconds(model, jobs, pooled, onset);
  if (own <= long_run_seconds || least_gain * faster > own) return {};
  return fmt::format("these trials take about {} with the {} engine, and about {} with --engine pooled{}",
                     duration_text(own), to_string(options.engine), duration_text(std::ceil(faster)),
                     options.one_pass ? " and without --one-pass" : "");
}

void validate_whole_spectrum(const Model& model, const Job& job, const SimulationOptions& options,
                             std::string_view advice) {
  SimulationOptions unlimited = options;
  unlimited.resources.memory_bytes = std::numeric_limits<double>::max();
  validate(model, {&job, 1}, unlimited);
  try {
    validate(model, {&job, 1}, options);
  } catch (const InputError& error) {
    // Only memory is lacking, and the message ends in advice for a simulation, which has other engines.
    const std::string_view message = error.what();
    throw InputError(fmt::format(
        "{}: {}", message.substr(0, message.find_first_of(":.", message.find("can be used"))), advice));
  }
}

std::string_view advice_if_unconverged(Engine engine) {
  if (engine == Engine::pooled) {
    return "Try more --lanczos-steps (this engine's default is 8000 / K, and at least 400), in a new folder. "
           "If "
           "that does not help, memory or digits ran out: bound the weight, or use the direct engine";
  }
  return "Try more --lanczos-steps, in a new folder. If that does not help, memory or digits ran out: use "
         "the "
         "pooled or the direct engine, or bound the weight if it has a pole";
}

}  // namespace rhochi::compare
