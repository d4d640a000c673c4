// What the program shows on stderr while it works.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "compare/commands.hpp"

namespace rhochi::compare {

/// Notes and warnings always; on a terminal also a progress bar with the time left.
class Terminal {
 public:
  Terminal();
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() { clear_bar(); }

  [[nodiscard]] Observer observer();

 private:
  using Clock = std::chrono::steady_clock;
  void show_progress(std::string_view stage, double fraction);
  void say(std::string_view prefix, const std::string& text);
  void clear_bar();

  bool interactive_;
  bool bar_shown_ = false;
  std::string stage_;
  Clock::time_point started_;
  Clock::time_point drawn_;
};

/// Ctrl-C and a kill end the program at once, since all that is finished is on disk. This makes them say so.
void explain_interruptions(bool trials_are_saved);

}  // namespace rhochi::compare
