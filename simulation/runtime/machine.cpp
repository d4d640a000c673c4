#include "simulation/runtime/machine.hpp"

#include <fmt/format.h>

#include "simulation/runtime/share.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::sim {

void validate(const Resources& resources) {
  if (resources.threads < 0 || resources.threads > max_threads) {
    throw InputError(fmt::format("threads = {}: it must be from 1 to {}, or 0 for all cores",
                                 resources.threads, max_threads));
  }
  if (!(resources.memory_bytes >= 0)) throw InputError("the memory limit must be a number, 0 or more");
  kernels_for(resources.instruction_set);
}

double memory_limit(const Resources& resources) {
  static const double usable = 0.85 * share_of_memory(this_host());  // the system needs some too
  return resources.memory_bytes > 0 ? resources.memory_bytes : usable;
}

void require_memory(double bytes, const Resources& resources, std::string_view what,
                    std::string_view advice) {
  if (bytes <= memory_limit(resources)) return;
  const std::int64_t ranks = resources.memory_bytes > 0 ? 1 : this_host().ranks;
  throw InputError(fmt::format(
      "{} needs {:.3g} GB of memory, but only {:.3g} GB can be used{} {}", what, bytes / 1e9,
      memory_limit(resources) / 1e9,
      ranks > 1 ? fmt::format(" by each of the {} ranks on this node. Start fewer there, or", ranks) : ":",
      advice));
}

}  // namespace rhochi::sim
