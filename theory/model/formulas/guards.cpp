#include "theory/model/formulas/guards.hpp"

#include <algorithm>
#include <cmath>

#include "theory/model/formulas/evaluator.hpp"

namespace rhochi::detail {
namespace {

using Kind = Guard::Kind;
using Guarded = std::vector<std::pair<Expression, Kind>>;

Expression difference(Expression a, const Expression& b) {
  a.insert(a.end(), b.begin(), b.end());
  append_call(a, "-");
  return a;
}

bool is_natural_number(const Expression& expression) {
  if (!is_constant(expression)) return false;
  const double value = value_of(expression);
  return value >= 0 && value == std::floor(value);
}

/// The subexpressions that make the call at `index` rough or fast, and how.
Guarded guarded_operands(const Expression& expression, std::size_t index) {
  const Operator& call = *expression[index].call;
  if (!call.guard) return {};
  const Kind kind = *call.guard;
  Expression last = subexpression(expression, index);
  if (call.name == "tan") {
    append_call(last, "cos");
    return {{last, kind}};
  }
  if (call.name == "elu") return {{last, kind}, {last, Kind::fast_change}};
  if (call.guard_level != 0) {
    return {{difference(last, {{.number = call.guard_level}}), kind},
            {difference(last, {{.number = -call.guard_level}}), kind}};
  }
  if (call.arity == 1 || call.name == "/" || call.name == "hermite") return {{last, kind}};
  const Expression previous = subexpression(expression, index - last.size());
  if (call.name == "clip") {
    const Expression value = subexpression(expression, index - last.size() - previous.size());
    return {{difference(value, previous), kind},
            {difference(value, last), kind},
            {difference(previous, last), kind}};
  }
  if (call.name != "^" && call.name != "pow") return {{difference(previous, last), kind}};
  return {{previous, is_natural_number(last) ? Kind::fast_change : Kind::pole}, {last, Kind::fast_change}};
}

Guarded guarded_parts(const Expression& expression) {
  Guarded parts;
  for (std::size_t i = 0; i < expression.size(); ++i) {
    if (expression[i].call == nullptr) continue;
    for (const auto& operand : guarded_operands(expression, i)) {
      if (!is_constant(operand.first) && std::ranges::find(parts, operand) == parts.end())
        parts.push_back(operand);
    }
  }
  return parts;
}

Zeros zeros_for(Kind kind) { return kind == Kind::pole ? Zeros::sharp : Zeros::ordinary; }

}  // namespace

std::vector<Guard> guards_of(const Expression& expression) {
  std::vector<Guard> guards;
  for (const auto& [part, kind] : guarded_parts(expression))
    guards.push_back({Function(compile(part, zeros_for(kind))), kind});
  return guards;
}

std::vector<LinkGuard> link_guards_of(const Expression& expression) {
  std::vector<LinkGuard> guards;
  for (const auto& [part, kind] : guarded_parts(expression))
    guards.push_back({Link(compile_link(part, zeros_for(kind))), kind});
  return guards;
}

const Token& source_of_nan(const Expression& expression, const Argument& at) {
  std::size_t culprit = expression.size();
  for (std::size_t end = culprit - 1; end > start_of(expression, culprit);) {
    const bool is_nan = std::isnan(value_of(subexpression(expression, end), at));
    if (is_nan) culprit = end;
    end = is_nan ? end - 1 : start_of(expression, end);
  }
  return expression[culprit - 1];
}

}  // namespace rhochi::detail
