// The part of a node's cores and memory that falls to this process.
#pragma once

#include "simulation/runtime/control_groups.hpp"
#include "simulation/runtime/launch.hpp"

namespace rhochi::sim {

struct Host {
  Capacity node = {};     ///< its cores and its physical memory
  Capacity process = {};  ///< the affinity mask, and ulimit
  GroupLimits groups = {};
  Variables variables = process_variable;
  std::int64_t ranks = 1;   ///< on this node
  double mapped_bytes = 0;  ///< the address space that the process has taken so far
  double thread_bytes = 0;  ///< what a further thread takes of it
};

Host this_host();

int share_of_cores(const Host& host);
double share_of_memory(const Host& host);

/// How a run divides the address space that ulimit leaves it.
struct ThreadBudget {
  int threads = 1;
  double task_bytes = HUGE_VAL;  ///< for all the tasks that run side by side
};

/// The threads, `asked` for or the default, take at most half of what the largest task leaves.
ThreadBudget thread_budget(const Host& host, int asked, double largest_task_bytes);

}  // namespace rhochi::sim
