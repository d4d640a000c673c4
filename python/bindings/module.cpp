#include <filesystem>

#include "bindings.hpp"
#include "compare/cli/program.hpp"
#include "theory/model/jumps.hpp"

namespace rhochi::python {
namespace {

/// The classes are written in Python, where they have a home that pickle and type checkers find.
void raise_in_python(const char* name, const std::exception& error) {
  const nb::object type = nb::module_::import_("rhochi._errors").attr(name);
  PyErr_SetObject(type.ptr(), to_str(error.what()).ptr());
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise_in_python("InputError", error);
  } catch (const ComputeError& error) {
    raise_in_python("ComputeError", error);
  } catch (const std::filesystem::filesystem_error& error) {
    raise_in_python("ComputeError", error);
  }
}

std::vector<double> jumps_of_batch(nb::handle batch) {
  const Function function = to_function(batch);
  const WithoutGil released;
  return find_jumps(function);
}

/// The words are bytes, since a path need not be UTF-8.
int run_as_program(const std::vector<nb::bytes>& words) {
  std::vector<const char*> arguments;
  arguments.reserve(words.size());
  for (const nb::bytes& word : words) arguments.push_back(word.c_str());
  const WithoutGil released;
  return compare::run_program(static_cast<int>(arguments.size()), arguments.data(), paint_with_matplotlib);
}

}  // namespace
}  // namespace rhochi::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace rhochi::python;
  nb::set_leak_warnings(false);  // a notebook keeps the last traceback, and our objects with it, to the end
  nb::register_exception_translator(translate_error);
  module.attr("version") = to_str(rhochi::compare::program_version());
  module.def("find_jumps", &jumps_of_batch);
  module.def("run_program", &run_as_program);
  bind_commands(module);
  bind_estimator(module);
  bind_exit(module);
}
