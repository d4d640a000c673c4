// Lets a caller stop a long computation of the theory, which runs on the calling thread.
#pragma once

#include <functional>
#include <utility>

#include "theory/model/errors.hpp"

namespace rhochi {

/// While it lives, the theory on this thread asks `should_stop` between its steps, and throws Interrupted on
/// true. It asks often, so the answer must be quick. An exception from it reaches the caller.
class StopScope {
 public:
  explicit StopScope(std::function<bool()> should_stop)
      : should_stop_(std::move(should_stop)), outer_(std::exchange(innermost_, this)) {}
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope() { innermost_ = outer_; }

  static void check() {
    if (innermost_ != nullptr && innermost_->should_stop_ && innermost_->should_stop_()) throw Interrupted();
  }

 private:
  static inline thread_local const StopScope* innermost_ = nullptr;
  std::function<bool()> should_stop_;
  const StopScope* outer_;
};

}  // namespace rhochi
