// A parsed formula in postfix order, where every subexpression is a contiguous run that ends in its operator.
// Unlike the parser's own evaluator it is thread-safe, works on arrays, and never hides a NaN.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "theory/model/function.hpp"

namespace rhochi::detail {

struct Operator {
  std::string_view name;
  int arity = 1;
  /// Replaces the first operand's array by the result; the next operand lies `stride` further on.
  void (*apply)(double* operands, std::size_t stride, std::size_t count) = nullptr;
  std::optional<Guard::Kind> guard = {};
  double guard_level = 0;  ///< a unary operator is rough where |argument| equals this
};

/// Named functions first, then the symbols.
std::span<const Operator> operators();
const Operator& operator_named(std::string_view name);

struct Token {
  enum class Kind { number, x, y, call };
  Kind kind = Kind::number;
  double number = 0;
  const Operator* call = nullptr;
  std::optional<std::size_t> position = {};  ///< in the text, where known

  bool operator==(const Token& other) const {
    return kind == other.kind && number == other.number && call == other.call;
  }
};

using Expression = std::vector<Token>;

/// Appends a call on the last subexpressions. Constant ones are folded, unless they give NaN.
void append_call(Expression& expression, const Operator& call, std::optional<std::size_t> position = {});

/// Where the subexpression that ends just before `end` starts.
std::size_t start_of(const Expression& expression, std::size_t end);

Function::Definition compile(const Expression& expression);

/// Innermost first, without repeats.
std::vector<Guard> guards_of(const Expression& expression);

/// The call that turns numbers into the NaN which the expression gives at (x, y).
const Token& source_of_nan(const Expression& expression, double x, double y);

}  // namespace rhochi::detail
