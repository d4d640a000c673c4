// Every operator on enclosures.
#include <cmath>
#include <functional>
#include <unordered_map>

#include "theory/model/formulas/enclosure.hpp"
#include "theory/model/formulas/rounded.hpp"

namespace rhochi::detail {
namespace {

using State = Enclosure::State;
using Operands = std::span<const Enclosure>;

/// An enclosure this narrow that holds a jump lies on it, as 3*x does on 0.3 at x = 0.1.
constexpr double tie_width = 0x1p-80;

Enclosure larger(const Enclosure& a, const Enclosure& b) { return at_corners(mpfr_max, a, b); }
Enclosure smaller(const Enclosure& a, const Enclosure& b) { return at_corners(mpfr_min, a, b); }
Enclosure positive_part(const Enclosure& a) { return larger(a, Enclosure(0.0)); }
Enclosure magnitude(const Enclosure& a) { return positive_part(larger(a, -a)); }

Enclosure signum(const Enclosure& a) {
  if (a.state != State::number) return a;
  if (!a.holds_zero()) return Enclosure(a.lower.sign() > 0 ? 1.0 : -1.0);
  return a.width() < tie_width ? Enclosure(0.0) : Enclosure(State::open);
}

Enclosure chosen(const Enclosure& condition, const Enclosure& a, const Enclosure& b) {
  const Enclosure side = signum(condition);
  return side.state != State::number ? side : side.holds_zero() ? b : a;
}

template <class Relation>
Enclosure related(Operands a) {
  const Enclosure side = signum(a[0] - a[1]);
  return side.state != State::number ? side : Enclosure(Relation{}(side.lower.sign(), 0) ? 1.0 : 0.0);
}

template <WideUnary to_integer>
Enclosure stairs(Operands a) {
  if (a[0].state != State::number || a[0].width() >= tie_width) return monotone(to_integer, a[0]);
  Enclosure image = monotone(to_integer, a[0]);
  if (image.lower == image.upper) return image;
  const Enclosure two(2.0);
  return monotone(to_integer, monotone(mpfr_rint_round, two * a[0]) / two);
}

/// sin and cos have slope 1 at most.
Enclosure wave(WideUnary f, const Enclosure& a) {
  if (a.state != State::number) return a;
  Enclosure swing(1.0);
  mpfr_neg(swing.lower.out(), *swing.upper, MPFR_RNDD);
  // Reducing a phase takes as many digits of pi as the phase has.
  if (!(a.width() < 1) || std::isinf(mpfr_get_d(*a.lower, MPFR_RNDN))) return swing;
  mpfr_sub(swing.upper.out(), *a.upper, *a.lower, MPFR_RNDU);
  mpfr_neg(swing.lower.out(), *swing.upper, MPFR_RNDD);
  Enclosure start = a;
  start.upper = a.lower;
  return monotone(f, start) + swing;
}

Enclosure raised(Operands operands) {
  const Enclosure& base = operands[0];
  const Enclosure& exponent = operands[1];
  if (base.state != State::number || exponent.state != State::number) return base + exponent;
  if (base.holds_zero() && exponent.lower.sign() < 0) return Enclosure(State::open);
  if (exponent.lower == exponent.upper && mpfr_integer_p(*exponent.lower) != 0) {
    const bool is_even = std::fmod(mpfr_get_d(*exponent.lower, MPFR_RNDN), 2) == 0;
    return at_corners(mpfr_pow, is_even ? magnitude(base) : base, exponent);
  }
  if (base.lower.sign() < 0) return Enclosure(base.upper.sign() < 0 ? State::undefined : State::open);
  return at_corners(mpfr_pow, base, exponent);
}

Enclosure logistic(const Enclosure& a) { return Enclosure(1.0) / (Enclosure(1.0) + monotone(mpfr_exp, -a)); }

Enclosure softplus_of(Operands a) {
  return positive_part(a[0]) + monotone(mpfr_log1p, monotone(mpfr_exp, -magnitude(a[0])));
}

Enclosure gelu_of(Operands a) {
  const Enclosure two(2.0);
  return a[0] * monotone(mpfr_erfc, -a[0] / monotone(mpfr_sqrt, two), -1) / two;
}

Enclosure hermite_of(Operands a) {
  const auto step = [&x = a[1]](const Enclosure& last, double k, const Enclosure& before) {
    return x * last - Enclosure(k) * before;
  };
  if (a[1].state != State::number) return a[1];
  const auto degree = static_cast<int>(std::lround(mpfr_get_d(*a[0].lower, MPFR_RNDN)));
  return rounded::hermite_recurrence(degree, Enclosure(1.0), a[1], step);
}

Enclosure elu_of(Operands a) { return positive_part(a[0]) + monotone(mpfr_expm1, -positive_part(-a[0])); }

template <WideUnary f, int direction = 1>
Enclosure through(Operands a) {
  return monotone(f, a[0], direction);
}

template <WideBinary f>
Enclosure through(Operands a) {
  return at_corners(f, a[0], a[1]);
}

}  // namespace

const EnclosureRule& enclosure_rule(std::string_view name) {
  constexpr bool jumps = true;
  static const std::unordered_map<std::string_view, EnclosureRule> rules = {
      {"abs", {[](Operands a) { return magnitude(a[0]); }}},
      {"sign", {[](Operands a) { return signum(a[0]); }, jumps}},
      {"sgn", {[](Operands a) { return signum(a[0]); }, jumps}},
      {"step", {[](Operands a) { return (signum(a[0]) + Enclosure(1.0)) * Enclosure(0.5); }, jumps}},
      {"relu", {[](Operands a) { return positive_part(a[0]); }}},
      {"floor", {stairs<mpfr_rint_floor>, jumps}},
      {"ceil", {stairs<mpfr_rint_ceil>, jumps}},
      {"round", {stairs<mpfr_rint_round>, jumps}},
      {"sqrt", {through<mpfr_sqrt>}},
      {"cbrt", {through<mpfr_cbrt>}},
      {"log", {through<mpfr_log>}},
      {"ln", {through<mpfr_log>}},
      {"log2", {through<mpfr_log2>}},
      {"log10", {through<mpfr_log10>}},
      {"log1p", {through<mpfr_log1p>}},
      {"exp", {through<mpfr_exp>}},
      {"expm1", {through<mpfr_expm1>}},
      {"erf", {through<mpfr_erf>}},
      {"erfc", {through<mpfr_erfc, -1>}},
      {"sigmoid", {[](Operands a) { return logistic(a[0]); }}},
      {"softplus", {softplus_of}},
      {"gelu", {gelu_of}},
      {"silu", {[](Operands a) { return a[0] * logistic(a[0]); }}},
      {"elu", {elu_of}},
      {"sinh", {through<mpfr_sinh>}},
      {"cosh", {[](Operands a) { return monotone(mpfr_cosh, magnitude(a[0])); }}},
      {"tanh", {through<mpfr_tanh>}},
      {"asinh", {through<mpfr_asinh>}},
      {"acosh", {through<mpfr_acosh>}},
      {"atanh", {through<mpfr_atanh>}},
      {"sin", {[](Operands a) { return wave(mpfr_sin, a[0]); }}},
      {"cos", {[](Operands a) { return wave(mpfr_cos, a[0]); }}},
      {"tan", {[](Operands a) { return wave(mpfr_sin, a[0]) / wave(mpfr_cos, a[0]); }}},
      {"asin", {through<mpfr_asin>}},
      {"acos", {through<mpfr_acos, -1>}},
      {"atan", {through<mpfr_atan>}},
      {"pow", {raised}},
      {"hermite", {hermite_of}},
      {"min", {through<mpfr_min>}},
      {"max", {through<mpfr_max>}},
      {"clip", {[](Operands a) { return smaller(larger(a[0], a[1]), a[2]); }}},
      {"(-)", {through<mpfr_neg, -1>}},
      {"(+)", {[](Operands a) { return a[0]; }}},
      {"+", {through<mpfr_add>}},
      {"-", {through<mpfr_sub>}},
      {"*", {through<mpfr_mul>}},
      {"/", {[](Operands a) { return a[0] / a[1]; }}},
      {"^", {raised}},
      {"<", {related<std::less<>>, jumps}},
      {"<=", {related<std::less_equal<>>, jumps}},
      {">", {related<std::greater<>>, jumps}},
      {">=", {related<std::greater_equal<>>, jumps}},
      {"==", {related<std::equal_to<>>, jumps}},
      {"!=", {related<std::not_equal_to<>>, jumps}},
      {"&&", {[](Operands a) { return chosen(a[0], magnitude(signum(a[1])), Enclosure(0.0)); }, jumps}},
      {"||", {[](Operands a) { return chosen(a[0], Enclosure(1.0), magnitude(signum(a[1]))); }, jumps}},
      {"?", {[](Operands a) { return chosen(a[0], a[1], a[2]); }}},
  };
  return rules.at(name);
}

}  // namespace rhochi::detail
