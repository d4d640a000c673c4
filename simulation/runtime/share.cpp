#include "simulation/runtime/share.hpp"

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <vector>

#include "simulation/runtime/machine.hpp"
#include "simulation/threads.hpp"
#include "theory/model/host/openmp_binding.hpp"

namespace rhochi {
namespace sim {
namespace {

double positive_or_unlimited(std::optional<std::int64_t> value) {
  return value && *value > 0 ? static_cast<double>(*value) : HUGE_VAL;
}

double cores_in_affinity_mask() {
  rhochi_undo_openmp_binding();  // by a runtime that was loaded after this library
#ifdef __linux__
  std::vector<cpu_set_t> mask(
      16);  // one holds 1024 cores, and the kernel refuses a mask shorter than its own
  const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
  if (::sched_getaffinity(0, bytes, mask.data()) == 0) return CPU_COUNT_S(bytes, mask.data());
#endif
  return HUGE_VAL;
}

double bytes_under_ulimit() {
  double bytes = HUGE_VAL;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; ::getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  return bytes;
}

/// 0 where the system does not say.
double pages_of_address_space() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages;
}

double address_space_of_thread() {
  constexpr double heap_bytes = 64 << 20;  // what glibc reserves for a thread's arena
  pthread_attr_t defaults;
  std::size_t stack_bytes = 0;
  ::pthread_attr_init(&defaults);
  ::pthread_attr_getstacksize(&defaults, &stack_bytes);
  ::pthread_attr_destroy(&defaults);
  return static_cast<double>(stack_bytes) + heap_bytes;
}

/// What the job was granted on this node, which not every cluster enforces.
Capacity slurm_allocation(const Host& host) {
  const Variables& variables = host.variables;
  constexpr double mebibyte = 1 << 20;
  const auto value = [&](const char* name) { return positive_or_unlimited(number_of(variables, name)); };
  const double cores = value("SLURM_CPUS_ON_NODE");
  if (std::isinf(cores)) return {};  // salloc's shell on a login node
  // Of two grants, one is inherited from the job that submitted this one. Only a control group can tell
  // which.
  const double per_node = value("SLURM_MEM_PER_NODE");
  const bool is_enforced = std::abs(host.groups.shared.bytes - mebibyte * per_node) < mebibyte;
  const double granted = is_enforced || !number_of(variables, "SLURM_MEM_PER_CPU")
                             ? per_node
                             : cores * value("SLURM_MEM_PER_CPU");
  return {cores,
          granted > 1 ? mebibyte * granted : HUGE_VAL};  // 1 is the default size of an undescribed node
}

/// A list gives the threads of nested levels, the outermost first.
std::optional<std::int64_t> threads_for_openmp(const Variables& variables) {
  const char* text = variables("OMP_NUM_THREADS");
  const std::string_view list = text == nullptr ? "" : text;
  const auto threads = whole_number_in(list.substr(0, list.find(',')));
  return threads > 0 ? threads : std::nullopt;
}

}  // namespace

Host this_host() {
  static const GroupLimits groups = control_group_limits("/");
  const auto system_value = [](int name) { return positive_or_unlimited(::sysconf(name)); };
  return {.node = {static_cast<double>(std::max(::sysconf(_SC_NPROCESSORS_ONLN), 1L)),
                   system_value(_SC_PHYS_PAGES) * system_value(_SC_PAGESIZE)},
          .process = {cores_in_affinity_mask(), bytes_under_ulimit()},
          .groups = groups,
          .ranks = launch_of(process_variable, has_terminal()).ranks_on_node,
          .mapped_bytes = pages_of_address_space() * static_cast<double>(::sysconf(_SC_PAGESIZE)),
          .thread_bytes = address_space_of_thread()};
}

int share_of_cores(const Host& host) {
  const double common = std::min({host.node.cores, host.groups.shared.cores, slurm_allocation(host).cores});
  const auto asked = threads_for_openmp(host.variables);
  // The mask is not divided: it is either this rank's own, or all of the common cores.
  const double cores =
      std::min({asked ? static_cast<double>(*asked) : std::floor(common / static_cast<double>(host.ranks)),
                common, host.process.cores, host.groups.own.cores});
  return static_cast<int>(std::clamp<double>(cores, 1, max_threads));
}

double share_of_memory(const Host& host) {
  const double common = std::min({host.node.bytes, host.groups.shared.bytes, slurm_allocation(host).bytes});
  return std::min({common / static_cast<double>(host.ranks), host.process.bytes, host.groups.own.bytes});
}

ThreadBudget thread_budget(const Host& host, int asked, double largest_task_bytes) {
  const double room = host.process.bytes - host.mapped_bytes;
  const double fitting = (room - largest_task_bytes) / 2 / host.thread_bytes;
  const auto threads =
      static_cast<int>(std::clamp<double>(fitting, 1, asked > 0 ? asked : share_of_cores(host)));
  return {threads, room - threads * host.thread_bytes};
}

}  // namespace sim

int usable_thread_count(int asked) { return sim::thread_budget(sim::this_host(), asked, 0).threads; }

int default_thread_count() { return sim::share_of_cores(sim::this_host()); }

}  // namespace rhochi
