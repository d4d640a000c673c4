// The parts of the extension rhochi._core. Python code in python/rhochi gives them their public form.
//
// The libraries are only ever entered without the GIL: they hold mutexes and wait for worker threads, and a
// Python callable needs the GIL under both.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <chrono>
#include <span>

#include "compare/commands.hpp"
#include "theory/interruption.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::python {

namespace nb = nanobind;
using InputArray = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

inline std::span<const double> view(const InputArray& array) { return {array.data(), array.size()}; }
inline std::vector<double> to_vector(const InputArray& array) {
  return {array.data(), array.data() + array.size()};
}

/// Raises SystemExit once another thread has begun Python's exit. See rhochi._shutdown.
void check_not_exiting();

/// A scope in which the libraries may be entered.
class WithoutGil {
 public:
  WithoutGil() {
    check_not_exiting();
    release_.emplace();
  }

 private:
  std::optional<nb::gil_scoped_release> release_;
};

/// A scope for a call back into Python, from any thread. From Python 3.15 on, that is refused during the
/// exit.
class WithGil {
 public:
  WithGil() {
    if (!acquire_.is_valid()) throw Interrupted();
  }

 private:
  nb::gil_scoped_acquire acquire_;
};

/// A message may quote bytes from a user's file, so what is not UTF-8 is replaced.
nb::object to_str(std::string_view text);
/// A NumPy array with its own copy of the values.
nb::object to_array(std::span<const double> values);
nb::object to_python(const compare::Cell& cell);
nb::object to_python(const compare::Document& document);
/// (a list for each column by its name, the text for the eye)
nb::object to_python(const compare::Table& table);

/// From a rhochi._functions.Batch. It may be called, copied and destroyed on any thread, without the GIL.
Function to_function(nb::handle batch);
/// The same from a rhochi._links.LinkBatch.
Link to_link(nb::handle batch);
/// From a function of the parameters that gives such batches by their keys.
std::function<void(Problem&)> to_rebuild(nb::handle rebuild);

/// A compare::Painter. It is called without the GIL.
std::map<std::string, std::string> paint_with_matplotlib(const compare::Document& figure);

/// Passes a run's news to a rhochi._reporter.Reporter, and stops the run when a signal's handler raises.
class Watch {
 public:
  explicit Watch(nb::handle reporter) : reporter_(reporter) {}

  /// Calls work(observer) without the GIL.
  template <typename Work>
  auto run(const Work& work) {
    const WithoutGil released;
    const compare::Observer observer = make_observer();
    const StopScope scope(observer.should_stop);
    return work(observer);
  }

 private:
  compare::Observer make_observer();
  void check_signals();

  nb::handle reporter_;
  std::chrono::steady_clock::time_point next_check_ = {};
};

void bind_commands(nb::module_& module);
void bind_estimator(nb::module_& module);
void bind_exit(nb::module_& module);

}  // namespace rhochi::python
