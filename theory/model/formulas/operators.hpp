// The functions and symbols of formulas: their values in double, and where they can be rough.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "theory/model/formulas/rounded.hpp"
#include "theory/model/function.hpp"

namespace rhochi::detail {

inline constexpr int max_hermite_degree = 30;

/// One operand at many points.
struct Column {
  const double* values = nullptr;
  const double* errors = nullptr;
};

enum class Wanted { value, bound };  ///< the value alone, or with its error bound

struct Kernel {
  Rounded (*at_point)(const Rounded* operands) = nullptr;
  /// The result may take the place of an operand.
  void (*at_points)(const Column* operands, double* values, double* errors, std::size_t count) = nullptr;
};

struct Operator {
  std::string_view name;
  int arity = 1;
  Kernel plain;
  Kernel bounded;
  std::optional<Guard::Kind> guard = {};
  double guard_level = 0;  ///< a unary operator is rough where |argument| equals this

  [[nodiscard]] const Kernel& kernel(Wanted wanted) const {
    return wanted == Wanted::value ? plain : bounded;
  }
};

/// Named functions first, then the symbols.
std::span<const Operator> operators();
const Operator& operator_named(std::string_view name);
bool is_function_name(std::string_view name);

}  // namespace rhochi::detail
