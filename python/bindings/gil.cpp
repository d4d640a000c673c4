#include "bindings.hpp"

namespace rhochi::python {
namespace {

/// The thread that runs Python's exit handlers, once it does. The GIL guards it.
std::optional<unsigned long> exiting_thread;

}  // namespace

void check_not_exiting() {
  if (!exiting_thread || *exiting_thread == PyThread_get_thread_ident()) return;
  PyErr_SetNone(PyExc_SystemExit);
  throw nb::python_error();
}

void bind_exit(nb::module_& module) {
  module.def("begin_exit", [] { exiting_thread = PyThread_get_thread_ident(); });
  module.def("raise_exit_in",
             [](unsigned long thread) { PyThreadState_SetAsyncExc(thread, PyExc_SystemExit); });
}

}  // namespace rhochi::python
