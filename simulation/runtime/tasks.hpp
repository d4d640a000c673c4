// Threads for a list of tasks. A thread with no task left helps with the loops inside the others' tasks.
// Results cannot depend on the number of threads as long as each loop's split is fixed by the problem.
#pragma once

#include <functional>
#include <vector>

#include "simulation/kernels/kernels.hpp"
#include "simulation/options.hpp"

namespace rhochi::sim {

class Pool;

/// A task's view of the run.
class Context {
 public:
  Context(Pool& pool, const Kernels& kernels, double share)
      : pool_(&pool), kernels_(&kernels), share_(share) {}

  [[nodiscard]] const Kernels& kernels() const { return *kernels_; }
  /// Calls body(0) to body(count - 1), in any order, on this and any idle threads. Loops do not nest.
  void for_each(int count, const std::function<void(int)>& body) const;
  /// Throws Interrupted once the run is ending.
  void check_stop() const;
  /// Records how much of this task is done, and checks for a stop.
  void report(double fraction);

 private:
  Pool* pool_;
  const Kernels* kernels_;
  double share_;
  double reported_ = 0;
};

struct Work {
  std::function<void(Context&)> run;
  double cost = 1;
  double memory_bytes = 0;  ///< tasks run side by side only while together they stay within the limit
};

/// Starts the tasks in order and returns when all have ended; the first exception is thrown here.
/// Meanwhile this thread serves the monitor and calls `collect`, which it does once more at the end.
void run_tasks(const std::vector<Work>& tasks, const Resources& resources, const Monitor& monitor,
               const std::function<void()>& collect = {});

}  // namespace rhochi::sim
