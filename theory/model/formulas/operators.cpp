#include "theory/model/formulas/operators.hpp"

#include <algorithm>
#include <functional>
#include <stdexcept>

#include "theory/model/formulas/ascii.hpp"

namespace rhochi::detail {
namespace {

template <auto rule>
constexpr int arity_of = std::is_invocable_v<decltype(rule), Rounded>            ? 1
                         : std::is_invocable_v<decltype(rule), Rounded, Rounded> ? 2
                                                                                 : 3;

/// Where only the value is wanted, the compiler drops the rest of the rule.
template <auto rule, Wanted wanted>
Rounded applied(Rounded a, Rounded b, Rounded c) {
  if constexpr (wanted == Wanted::value) a.error = b.error = c.error = 0;
  Rounded result;
  if constexpr (arity_of<rule> == 1) result = rule(a);
  if constexpr (arity_of<rule> == 2) result = rule(a, b);
  if constexpr (arity_of<rule> == 3) result = rule(a, b, c);
  return {result.value, wanted == Wanted::value ? 0 : result.error};
}

template <auto rule, Wanted wanted>
[[gnu::flatten]] Rounded at_point(const Rounded* operands) {
  return applied<rule, wanted>(operands[0], operands[arity_of<rule> / 2], operands[arity_of<rule> - 1]);
}

/// Apart from its loop, because `omp simd` would keep these structs in memory.
template <auto rule, Wanted wanted>
void at_index(const Column& a, const Column& b, const Column& c, std::size_t i, double* values,
              double* errors) {
  const Rounded result = applied<rule, wanted>({a.values[i], a.errors[i]}, {b.values[i], b.errors[i]},
                                               {c.values[i], c.errors[i]});
  values[i] = result.value;
  if constexpr (wanted == Wanted::bound) errors[i] = result.error;
}

template <auto rule, Wanted wanted>
[[gnu::flatten]] void at_points(const Column* operands, double* values, double* errors, std::size_t count) {
  const Column a = operands[0];
  const Column b = operands[arity_of<rule> / 2];
  const Column c = operands[arity_of<rule> - 1];
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) at_index<rule, wanted>(a, b, c, i, values, errors);
}

template <auto rule, Wanted wanted>
constexpr Kernel kernel_of{at_point<rule, wanted>, at_points<rule, wanted>};

template <auto rule>
constexpr Operator entry(std::string_view name, std::optional<Guard::Kind> guard = {}, double level = 0) {
  return {name, arity_of<rule>, kernel_of<rule, Wanted::value>, kernel_of<rule, Wanted::bound>, guard, level};
}

}  // namespace

std::span<const Operator> operators() {
  using enum Guard::Kind;
  static constexpr Operator table[] = {
      entry<rounded::abs>("abs", kink_or_jump),
      entry<rounded::sign>("sign", kink_or_jump),
      entry<rounded::sign>("sgn", kink_or_jump),
      entry<rounded::step>("step", kink_or_jump),
      entry<rounded::relu>("relu", kink_or_jump),
      entry<rounded::floor>("floor", integer_jump),
      entry<rounded::ceil>("ceil", integer_jump),
      entry<rounded::round>("round", integer_jump),
      entry<rounded::sqrt>("sqrt", pole),
      entry<rounded::cbrt>("cbrt", pole),
      entry<rounded::log>("log", pole),
      entry<rounded::log>("ln", pole),
      entry<rounded::log2>("log2", pole),
      entry<rounded::log10>("log10", pole),
      entry<rounded::log1p>("log1p", fast_change),
      entry<rounded::exp>("exp", fast_change),
      entry<rounded::expm1>("expm1", fast_change),
      entry<rounded::erf>("erf", fast_change),
      entry<rounded::erfc>("erfc", fast_change),
      entry<rounded::sigmoid>("sigmoid", fast_change),
      entry<rounded::softplus>("softplus", fast_change),
      entry<rounded::gelu>("gelu", fast_change),
      entry<rounded::silu>("silu", fast_change),
      entry<rounded::elu>("elu", kink_or_jump),
      entry<rounded::sinh>("sinh", fast_change),
      entry<rounded::cosh>("cosh", fast_change),
      entry<rounded::tanh>("tanh", fast_change),
      entry<rounded::asinh>("asinh", fast_change),
      entry<rounded::acosh>("acosh", pole, 1),
      entry<rounded::atanh>("atanh", pole, 1),
      entry<rounded::sin>("sin"),
      entry<rounded::cos>("cos"),
      entry<rounded::tan>("tan", pole),
      entry<rounded::asin>("asin", pole, 1),
      entry<rounded::acos>("acos", pole, 1),
      entry<rounded::atan>("atan", fast_change),
      entry<rounded::pow>("pow", pole),
      entry<rounded::hermite>("hermite", fast_change),
      entry<rounded::min>("min", kink_or_jump),
      entry<rounded::max>("max", kink_or_jump),
      entry<rounded::clip>("clip", kink_or_jump),
      entry<rounded::negate>("(-)"),
      entry<rounded::identity>("(+)"),
      entry<rounded::square>("(^2)"),
      entry<rounded::cube>("(^3)"),
      entry<rounded::add>("+"),
      entry<rounded::subtract>("-"),
      entry<rounded::multiply>("*"),
      entry<rounded::divide>("/", pole),
      entry<rounded::pow>("^", pole),
      entry<rounded::compare<std::less<>>>("<", kink_or_jump),
      entry<rounded::compare<std::less_equal<>>>("<=", kink_or_jump),
      entry<rounded::compare<std::greater<>>>(">", kink_or_jump),
      entry<rounded::compare<std::greater_equal<>>>(">=", kink_or_jump),
      entry<rounded::compare<std::equal_to<>>>("==", kink_or_jump),
      entry<rounded::compare<std::not_equal_to<>>>("!=", kink_or_jump),
      entry<rounded::both>("&&"),
      entry<rounded::either>("||"),
      entry<rounded::choose>("?"),
  };
  return table;
}

const Operator& operator_named(std::string_view name) {
  const auto found = std::ranges::find(operators(), name, &Operator::name);
  if (found == operators().end()) throw std::logic_error("no operator " + std::string(name));
  return *found;
}

bool is_function_name(std::string_view name) {
  return std::ranges::find(operators(), name, &Operator::name) != operators().end() &&
         ascii::is_letter(name[0]);
}

}  // namespace rhochi::detail
