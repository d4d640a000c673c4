#include "compare/runs/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <vector>

#include "simulation/threads.hpp"
#include "theory/interruption.hpp"
#include "theory/reuse.hpp"

namespace rhochi::compare {

void in_parallel(std::size_t count, int threads, const Monitor& monitor,
                 const std::function<void(std::size_t)>& body) {
  constexpr std::chrono::milliseconds interval(50);
  std::vector<std::exception_ptr> errors(count);
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> finished = 0;
  std::atomic<bool> stopping = false;
  const auto work = [&] {
    const StopScope scope([&] { return stopping.load(); });
    const ReuseScope reuse;
    for (std::size_t i = next++; i < count && !stopping; i = next++) {
      try {
        body(i);
      } catch (...) {
        errors[i] = std::current_exception();
        next = count;
      }
      ++finished;
    }
  };
  const std::size_t size = std::min<std::size_t>(count, usable_thread_count(threads));
  std::vector<std::future<void>> workers(size);  // each waits for its thread as it ends
  try {
    for (std::future<void>& worker : workers) worker = std::async(std::launch::async, work);
    for (const std::future<void>& worker : workers) {
      while (worker.wait_for(interval) != std::future_status::ready) {
        if (monitor.should_stop && monitor.should_stop()) throw Interrupted();
        if (monitor.progress) monitor.progress(static_cast<double>(finished) / static_cast<double>(count));
      }
    }
  } catch (...) {
    stopping = true;
    throw;
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
  if (monitor.progress) monitor.progress(1);
}

}  // namespace rhochi::compare
