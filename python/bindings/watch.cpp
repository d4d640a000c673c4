#include "bindings.hpp"

namespace rhochi::python {

compare::Observer Watch::make_observer() {
  const auto tell = [this](const char* method) {
    return [this, method](const std::string& text) {
      const WithGil gil;
      reporter_.attr(method)(to_str(text));
    };
  };
  const auto progress = [this](std::string_view stage, double fraction) {
    const WithGil gil;
    reporter_.attr("progress")(to_str(stage), fraction);
  };
  const auto should_stop = [this] {
    check_signals();
    return false;
  };
  return {.progress = progress,
          .should_stop = should_stop,
          .note = tell("note"),
          .warning = tell("warning"),
          .paint = paint_with_matplotlib,
          .wants_figure = true};
}

/// Not too often: while another thread runs Python, each wait for the GIL takes 5 ms.
void Watch::check_signals() {
  if (std::chrono::steady_clock::now() < next_check_) return;
  const WithGil gil;
  check_not_exiting();
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  next_check_ = std::chrono::steady_clock::now() + std::chrono::milliseconds(40);
}

}  // namespace rhochi::python
