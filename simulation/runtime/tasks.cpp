#include "simulation/runtime/tasks.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "simulation/runtime/machine.hpp"
#include "simulation/runtime/share.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::sim {

/// Idle threads soon sleep, and all are joined before a run returns, so fork() stays safe.
class Pool {
 public:
  Pool(const std::vector<Work>& tasks, const Resources& resources, double memory_bytes)
      : tasks_(tasks),
        kernels_(kernels_for(resources.instruction_set)),
        free_memory_(std::min(memory_bytes, memory_limit(resources))) {
    for (const Work& task : tasks) total_cost_ += task.cost;
  }

  void work() {
    Lock lock(mutex_);
    for (bool has_helped = false; !finished();) {
      if (can_start_task()) {
        run_next_task(lock);
      } else if (!loops_.empty()) {
        run_next_item(*loops_.front(), lock);
        has_helped = true;
      } else if (std::exchange(has_helped, false)) {
        ++idle_;
        linger(lock, [&, seen = loops_begun_.load()] { return loops_begun_ != seen; });
        --idle_;
      } else {
        ++idle_;
        work_appeared_.wait(lock);
        --idle_;
      }
    }
  }

  void for_each(int count, const std::function<void(int)>& body) {
    if (count <= 1 || (idle_ == 0 && helping_ == 0)) {
      for (int i = 0; i < count; ++i) {
        check_stop();
        body(i);
      }
      return;
    }
    Loop loop{.body = body, .count = count};
    Lock lock(mutex_);
    loops_.push_back(&loop);
    ++loops_begun_;
    work_appeared_.notify_all();
    while (loop.next < count) run_next_item(loop, lock);
    linger(lock, [&] { return loop.running == 0; });
    loop.ended.wait(lock, [&] { return loop.running == 0; });
    check_stop();
  }

  /// Returns when a task has ended or the time is up; true once no task will run any more.
  bool wait(std::chrono::milliseconds time) {
    Lock lock(mutex_);
    task_ended_.wait_for(lock, time, [&] { return has_news_ || finished(); });
    has_news_ = false;
    return finished();
  }

  /// Runs `action`. The first exception of a run is kept and ends the run.
  void guarded(const std::function<void()>& action) {
    try {
      action();
    } catch (...) {
      const Lock lock(mutex_);
      if (!error_) error_ = std::current_exception();
      stopping_ = true;
      work_appeared_.notify_all();
    }
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }
  void check_stop() const {
    if (stopping_) throw Interrupted();
  }
  void advance(double share) { progress_ += share; }
  [[nodiscard]] double progress() const { return std::min(progress_.load(), 1.0); }
  [[nodiscard]] bool stopping() const { return stopping_; }

 private:
  using Lock = std::unique_lock<std::mutex>;

  struct Loop {
    const std::function<void(int)>& body;
    int count;
    int next = 0;
    std::atomic<int> running = 0;
    std::condition_variable ended = {};
  };

  /// Stays awake for a moment, as loops follow each other more closely than a sleeping core wakes.
  template <class Condition>
  static void linger(Lock& lock, const Condition& is_over) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(1);
    lock.unlock();
    while (!is_over() && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
    lock.lock();
  }

  [[nodiscard]] bool finished() const { return running_ == 0 && (stopping_ || next_ == tasks_.size()); }

  [[nodiscard]] bool can_start_task() const {
    return !stopping_ && next_ < tasks_.size() &&
           (running_ == 0 || tasks_[next_].memory_bytes <= free_memory_);
  }

  void run_next_task(Lock& lock) {
    const Work& task = tasks_[next_++];
    ++running_;
    free_memory_ -= task.memory_bytes;
    lock.unlock();
    guarded([&] {
      Context context(*this, kernels_, task.cost / total_cost_);
      task.run(context);
      context.report(1);
    });
    lock.lock();
    --running_;
    free_memory_ += task.memory_bytes;
    has_news_ = true;
    work_appeared_.notify_all();
    task_ended_.notify_one();
  }

  void run_next_item(Loop& loop, Lock& lock) {
    const int item = loop.next++;
    if (loop.next == loop.count) std::erase(loops_, &loop);
    ++loop.running;
    ++helping_;
    lock.unlock();
    if (!stopping_) guarded([&] { loop.body(item); });
    lock.lock();
    --helping_;
    if (--loop.running == 0) loop.ended.notify_one();
  }

  const std::vector<Work>& tasks_;
  const Kernels& kernels_;
  double total_cost_ = 0;
  std::atomic<double> progress_ = 0;
  std::atomic<bool> stopping_ = false;
  std::atomic<int> idle_ = 0;
  std::atomic<int> helping_ = 0;
  std::atomic<unsigned> loops_begun_ = 0;

  std::mutex mutex_;  // for all below
  std::condition_variable work_appeared_;
  std::condition_variable task_ended_;
  std::vector<Loop*> loops_;  // those with items left to start
  std::size_t next_ = 0;
  int running_ = 0;
  double free_memory_;
  bool has_news_ = false;
  std::exception_ptr error_;
};

void Context::for_each(int count, const std::function<void(int)>& body) const {
  pool_->for_each(count, body);
}

void Context::check_stop() const { pool_->check_stop(); }

void Context::report(double fraction) {
  if (fraction > reported_) {
    pool_->advance(share_ * (fraction - reported_));
    reported_ = fraction;
  }
  check_stop();
}

void run_tasks(const std::vector<Work>& tasks, const Resources& resources, const Monitor& monitor,
               const std::function<void()>& collect) {
  constexpr std::chrono::milliseconds interval(50);
  double largest = 0;
  for (const Work& task : tasks) largest = std::max(largest, task.memory_bytes);
  const ThreadBudget budget = thread_budget(this_host(), resources.threads, largest);
  Pool pool(tasks, resources, budget.task_bytes);
  std::vector<std::thread> threads;
  pool.guarded([&] {
    try {
      while (std::ssize(threads) < budget.threads) threads.emplace_back([&] { pool.work(); });
    } catch (const std::system_error& error) {  // any number of threads gives the same results
      if (threads.empty())
        throw ComputeError(std::string("the system lets no thread start (") + error.what() +
                           "): raise ulimit -u or -v, or lower ulimit -s");
    }
  });
  auto next_look = std::chrono::steady_clock::now();
  for (bool finished = false; !finished;) {
    if (!pool.stopping() && std::chrono::steady_clock::now() >= next_look) {
      next_look = std::chrono::steady_clock::now() + interval;
      pool.guarded([&] {
        if (monitor.should_stop && monitor.should_stop()) throw Interrupted();
        if (monitor.progress) monitor.progress(pool.progress());
      });
    }
    finished = pool.wait(interval);
    if (collect) pool.guarded(collect);
  }
  for (std::thread& thread : threads) thread.join();
  pool.rethrow();
  if (monitor.progress) monitor.progress(1);
}

}  // namespace rhochi::sim
