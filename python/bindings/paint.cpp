#include "bindings.hpp"

namespace rhochi::python {

std::map<std::string, std::string> paint_with_matplotlib(const compare::Document& figure) {
  const WithGil gil;
  try {
    std::map<std::string, std::string> files;
    const auto drawn =
        nb::cast<nb::dict>(nb::module_::import_("rhochi._pictures").attr("pictures")(to_python(figure)));
    for (const auto [ending, contents] : drawn) {
      const auto bytes = nb::cast<nb::bytes>(contents);
      files[nb::cast<std::string>(ending)].assign(bytes.c_str(), bytes.size());
    }
    return files;
  } catch (const nb::python_error& error) {
    if (!error.matches(PyExc_Exception)) throw;  // Ctrl-C
    const std::string reason = nb::str(error.value()).c_str();
    if (error.matches(PyExc_ModuleNotFoundError) && reason.find("matplotlib") != std::string::npos)
      throw ComputeError("matplotlib would serve too: pip install matplotlib");
    throw ComputeError("matplotlib failed: " + reason);
  }
}

}  // namespace rhochi::python
