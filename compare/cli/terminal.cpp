#include "compare/cli/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "compare/io/files.hpp"
#include "compare/io/text.hpp"

namespace rhochi::compare {
namespace {

std::string_view parting_words;

void end_by_signal(int number) {
  write_all(STDERR_FILENO, parting_words);
  std::raise(number);  // the handler has been reset, and a shell's loop stops only if the signal ends us
}

}  // namespace

Terminal::Terminal() : interactive_(::isatty(STDERR_FILENO) != 0) {}

Observer Terminal::observer() {
  Observer result{.note = [this](const std::string& text) { say("", text); },
                  .warning = [this](const std::string& text) { say("warning: ", text); }};
  if (interactive_)
    result.progress = [this](std::string_view stage, double fraction) { show_progress(stage, fraction); };
  return result;
}

void Terminal::show_progress(std::string_view stage, double fraction) {
  const auto now = Clock::now();
  if (stage != stage_) {
    stage_ = stage;
    started_ = drawn_ = now;
  }
  if (fraction >= 1) return clear_bar();
  if (now - drawn_ < std::chrono::milliseconds(150)) return;
  drawn_ = now;
  constexpr int cells = 30;
  const double elapsed = std::chrono::duration<double>(now - started_).count();
  const std::string left =
      fraction > 0 ? duration_text(elapsed * (1 - fraction) / fraction) + " left" : "starting";
  const std::string filled(std::clamp(static_cast<int>(fraction * cells), 0, cells), '#');
  write_all(STDERR_FILENO,
            fmt::format("\r{} [{:.<{}}] {:3.0f}%  {}\x1B[K", stage, filled, cells, 100 * fraction, left));
  bar_shown_ = true;
}

void Terminal::say(std::string_view prefix, const std::string& text) {
  clear_bar();
  write_all(STDERR_FILENO, fmt::format("rhochi: {}{}\n", prefix, text));
}

void Terminal::clear_bar() {
  if (bar_shown_) write_all(STDERR_FILENO, "\r\x1B[K");
  bar_shown_ = false;
}

void explain_interruptions(bool trials_are_saved) {
  parting_words =
      trials_are_saved
          ? "\nrhochi: interrupted. The finished trials are saved, and the same command goes on from there\n"
          : "\nrhochi: interrupted. With --out DIR, finished trials are saved and a run can go on\n";
  for (const int number : {SIGINT, SIGTERM}) {
    struct sigaction action = {};
    // A shell shields its background jobs from Ctrl-C in this way.
    if (::sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN) continue;
    action = {};
    action.sa_handler = end_by_signal;
    action.sa_flags = SA_RESETHAND;
    ::sigaction(number, &action, nullptr);
  }
}

}  // namespace rhochi::compare
