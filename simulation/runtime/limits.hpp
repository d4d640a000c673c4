// The size of a job: its examples and its memory.
#pragma once

#include <cstdint>

#include "simulation/runtime/random.hpp"
#include "simulation/simulate.hpp"

namespace rhochi::sim {

inline constexpr double max_examples = 1e11;
inline constexpr double max_jobs = 1e7;
inline constexpr int max_second_stage_units = 200;

/// Throws InputError unless K < N <= max_input_size and alpha K N is from 1 to max_examples.
void validate_size(const Model& model, int input_size, double load);

/// P = round(alpha K N).
std::int64_t example_count(const Model& model, int input_size, double load);

/// Streams are named by P rather than alpha, so that 0.3 and 3 * 0.1 are the same load.
Coordinates coordinates_of(const Model& model, const Job& job, std::uint64_t seed);

bool has_second_stage(const Model& model, const SimulationOptions& options);

/// The most that a job can need.
double job_memory(const Model& model, const Job& job, const SimulationOptions& options);

/// Throws InputError, with advice for the job's engine, if `bytes` is more than the limit.
void require_job_memory(double bytes, const Model& model, const Job& job, const SimulationOptions& options);

/// The Lanczos steps that the options and the memory allow.
int lanczos_step_limit(const Model& model, const Job& job, const SimulationOptions& options);

/// The memory that the pooled engine's basis may take. Its steps end there.
double pooled_basis_limit(const Model& model, const Job& job, const SimulationOptions& options);

}  // namespace rhochi::sim
