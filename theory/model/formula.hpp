// Formulas as a physicist reads them: -x^2 is -(x^2), 2^3^2 is 512, ** is ^, log is natural.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "theory/model/function.hpp"

namespace rhochi {

struct FormulaContext {
  std::string role = "formula";  ///< what messages call it: "activation", "weight"
  bool allows_field = false;     ///< whether y may appear
  /// Names besides pi. Each is computed only if the formula uses it.
  std::map<std::string, std::function<double()>> constants = {};
};

/// Throws InputError with a message that points into the formula.
Function parse_formula(std::string_view text, const FormulaContext& context = {});

}  // namespace rhochi
