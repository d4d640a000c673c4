// The memory and the threads that a run allows itself, on imitations of a host.
#include "simulation/runtime/share.hpp"

#include <doctest/doctest.h>

#include <map>
#include <string>

namespace rhochi::sim {
namespace {

constexpr double mebibyte = 1 << 20;

/// In a job of 4 cores on a node of 64000 MiB.
double granted_mebibytes(std::map<std::string, std::string> values, double enforced = HUGE_VAL) {
  values["SLURM_CPUS_ON_NODE"] = "4";
  const auto variables = [&](const char* name) {
    return values.contains(name) ? values.at(name).c_str() : nullptr;
  };
  return share_of_memory({.node = {64, 64000 * mebibyte},
                          .groups = {.shared = {.bytes = enforced * mebibyte}},
                          .variables = variables}) /
         mebibyte;
}

}  // namespace

TEST_CASE("a grant of memory that a job has inherited gives way to its own") {
  for (const char* inherited : {"100", "30000", "0"}) {
    for (const double enforced : {HUGE_VAL, 2000.0, 50000.0})
      CHECK(granted_mebibytes({{"SLURM_MEM_PER_NODE", inherited}, {"SLURM_MEM_PER_CPU", "500"}}, enforced) ==
            2000);
  }
  CHECK(granted_mebibytes({{"SLURM_MEM_PER_NODE", "9000"}, {"SLURM_MEM_PER_CPU", "500"}}, 9000) == 9000);
}

TEST_CASE("threads and tasks together stay within ulimit") {
  Host host{.node = {64, 64e9},
            .variables = [](const char*) { return nullptr; },
            .mapped_bytes = 2e8,
            .thread_bytes = 1e8};
  CHECK(thread_budget(host, 100, 1e10).threads == 100);
  CHECK(thread_budget(host, 0, 1e10).threads == 64);
  host.process.bytes = 2e9;
  CHECK(thread_budget(host, 3, 0).threads == 3);
  CHECK(thread_budget(host, 64, 3e9).threads == 1);
  for (const double task : {0.0, 5e8, 1.4e9}) {
    const ThreadBudget budget = thread_budget(host, 64, task);
    CHECK(budget.threads > 1);
    CHECK(budget.task_bytes >= task);
    CHECK(host.mapped_bytes + budget.threads * host.thread_bytes + budget.task_bytes <= host.process.bytes);
  }
}

}  // namespace rhochi::sim
