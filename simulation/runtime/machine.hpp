// What this machine offers, within the caller's limits.
#pragma once

#include "simulation/kernels/choice.hpp"
#include "simulation/options.hpp"

namespace rhochi::sim {

inline constexpr int max_threads = 4096;

/// Throws InputError for a negative or absurd request, or an instruction set that the processor lacks.
void validate(const Resources& resources);

double memory_limit(const Resources& resources);

/// Throws InputError, naming `what` and ending in `advice`, if `bytes` is more than the limit.
void require_memory(double bytes, const Resources& resources, std::string_view what, std::string_view advice);

}  // namespace rhochi::sim
