// Arithmetic in double with a running error bound (Higham, Accuracy and Stability of Numerical Algorithms,
// section 3.3). Each rule is: error = the function's slope x the operands' errors + the result's own
// rounding. The bound only decides which points are evaluated again, so it need be right only within a small
// factor.
//
// An infinite value with a finite error stands for a number that is truly beyond double's range. An error
// that is infinite or NaN means that nothing is known. No rule turns a NaN into a number, as C++'s min would.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace rhochi::detail {

struct Rounded {
  double value = 0;
  double error = 0;
};

namespace rounded {

inline constexpr double unit = 0x1p-53;
inline constexpr double largest = std::numeric_limits<double>::max();
inline constexpr double unknown = HUGE_VAL;
/// Charged for a possible underflow. Its square is still normal: subnormal errors would slow every tail.
inline constexpr double underflow = 1e-150;
/// Up to this error in its argument, the slope of exp, tanh or erf hardly changes.
inline constexpr double linear_reach = 0.01;
/// Past this argument exp has overflowed or vanished.
inline constexpr double exp_range = 750;
/// Up to this error, a jump is merely misplaced by rounding, and double decides which side a point is on.
inline constexpr double jump_blur = 1e-12;

inline double size(double v) { return std::min(std::abs(v), largest); }
inline bool is_beyond(double v) { return std::abs(v) > largest; }
inline Rounded result(double v, double inherited) { return {v, inherited + unit * size(v)}; }

/// The error over the room that is left to a singularity.
inline double ratio(double error, double room) { return error == 0 ? 0 : room > 0 ? error / room : unknown; }
inline double relative(Rounded a) {
  return is_beyond(a.value) ? unknown : ratio(a.error, size(a.value) - a.error);
}

inline Rounded identity(Rounded a) { return a; }
inline Rounded negate(Rounded a) { return {-a.value, a.error}; }
/// At worst a sum loses its smaller term.
inline Rounded add(Rounded a, Rounded b) {
  const double v = a.value + b.value;
  return {v, a.error + b.error + std::min(unit * size(v), std::min(std::abs(a.value), std::abs(b.value)))};
}
inline Rounded subtract(Rounded a, Rounded b) { return add(a, negate(b)); }

inline Rounded multiply(Rounded a, Rounded b) {
  const double smaller = std::min(size(a.value), size(b.value));
  const double larger = std::max(std::abs(a.value), std::abs(b.value));
  const double of_range = larger > largest ? (smaller < 1 ? unknown : 0) : (smaller > 0 ? underflow : 0);
  return result(a.value * b.value, (size(a.value) + a.error) * b.error + size(b.value) * a.error + of_range);
}

inline Rounded divide(Rounded a, Rounded b) {
  const double v = a.value / b.value;
  const double inherited = (a.error + size(v) * b.error) / std::max(std::abs(b.value) - b.error, 0.0);
  const double of_divisor = is_beyond(b.value) ? size(a.value) * underflow : 0;
  const double of_dividend = is_beyond(a.value) ? unknown : a.value != 0 ? underflow : 0;
  return result(v, inherited + of_divisor + of_dividend);
}

inline Rounded square(Rounded a) { return multiply(a, a); }
inline Rounded cube(Rounded a) { return multiply(multiply(a, a), a); }

inline Rounded pow(Rounded a, Rounded b) {
  if (b.value == 2 && b.error == 0) return square(a);
  if (b.value == 3 && b.error == 0) return cube(a);
  const double v = std::isunordered(a.value, b.value) ? a.value + b.value : std::pow(a.value, b.value);
  double of_logarithm = std::abs(b.value) * relative(a);
  if (b.error != 0) of_logarithm += std::abs(std::log(std::abs(a.value))) * b.error;
  if (of_logarithm < linear_reach) return result(v, size(v) * of_logarithm + (a.value != 0 ? underflow : 0));
  return result(v, b.error == 0 && b.value > 0 ? std::pow(std::abs(a.value) + a.error, b.value) : unknown);
}

/// He_n(x), by He_(k+1) = x He_k - k He_(k-1).
template <class Number, class Step>
Number hermite_recurrence(int degree, const Number& one, const Number& x, const Step& step) {
  Number before = one;
  Number last = x;
  for (int k = 1; k < degree; ++k) before = std::exchange(last, step(last, k, before));
  return degree == 0 ? one : last;
}
inline Rounded hermite(Rounded n, Rounded x) {
  const auto step = [x](Rounded last, double k, Rounded before) {
    return subtract(multiply(x, last), multiply({k}, before));
  };
  const Rounded v = hermite_recurrence(static_cast<int>(n.value), Rounded{1}, x, step);
  return std::isnan(x.value) ? x : v;
}

inline Rounded root(Rounded a, double v) { return result(v, size(v) * relative(a)); }
inline Rounded sqrt(Rounded a) { return root(a, std::sqrt(a.value)); }
inline Rounded cbrt(Rounded a) { return root(a, std::cbrt(a.value)); }
inline Rounded log(Rounded a) { return result(std::log(a.value), relative(a)); }
inline Rounded log2(Rounded a) { return result(std::log2(a.value), relative(a)); }
inline Rounded log10(Rounded a) { return result(std::log10(a.value), relative(a)); }
inline Rounded log1p(Rounded a) { return result(std::log1p(a.value), relative({1 + a.value, a.error})); }

/// A function that is constant, to within `underflow`, or out of range where |a| exceeds `flat_from`.
inline Rounded levelling(Rounded a, double v, double slope, double flat_from) {
  if (size(a.value) - a.error > flat_from) return {v, underflow};
  return result(v, a.error < linear_reach ? slope * a.error + underflow : unknown);
}

inline Rounded exp(Rounded a) {
  const double v = std::exp(a.value);
  return levelling(a, v, size(v), exp_range);
}
inline Rounded hyperbolic(Rounded a, double v) { return levelling(a, v, size(v) + 1, exp_range); }
inline Rounded expm1(Rounded a) { return hyperbolic(a, std::expm1(a.value)); }
inline Rounded sinh(Rounded a) { return hyperbolic(a, std::sinh(a.value)); }
inline Rounded cosh(Rounded a) { return hyperbolic(a, std::cosh(a.value)); }

inline Rounded tanh(Rounded a) {
  const double v = std::tanh(a.value);
  return levelling(a, v, 1 - v * v, 175);
}
inline Rounded sigmoid(Rounded a) {
  const double v = 1 / (1 + std::exp(-a.value));
  return levelling(a, v, v * (1 - v), 350);
}
/// |erf'(a)| < 2 (|a| + 1) erfc|a|.
inline Rounded erf(Rounded a) {
  const double v = std::erf(a.value);
  return levelling(a, v, 2 * (std::abs(a.value) + 1) * (1 - std::abs(v)), 19);
}
inline Rounded erfc(Rounded a) {
  const double v = std::erfc(a.value);
  return levelling(a, v, 2 * (std::abs(a.value) + 1) * std::min(v, 2 - v), 19);
}

/// A function of slope 1 or less, which is flat far to the left.
inline Rounded rectifier(Rounded a, double v, double slope = 1) {
  if (a.value + a.error < -exp_range) return {v, underflow};
  return result(v, (a.error < linear_reach ? slope : 1) * a.error + underflow);
}
inline Rounded softplus(Rounded a) {
  const double v = std::max(a.value, 0.0) + std::log1p(std::exp(-std::abs(a.value)));
  return rectifier(a, v, std::min(v, 1.0));
}
inline Rounded gelu(Rounded a) {
  return rectifier(a, a.value * (std::erfc(-a.value / std::numbers::sqrt2) / 2));
}
inline Rounded silu(Rounded a) { return rectifier(a, a.value / (1 + std::exp(-a.value))); }
inline Rounded elu(Rounded a) { return rectifier(a, a.value > 0 ? a.value : std::expm1(a.value)); }

/// Far out, a few roundings of the phase do what rounding x does. They count only as much as at a modest
/// phase.
inline double phase_error(Rounded a) {
  constexpr double modest_phase = 32;
  return a.error <= 8 * unit * size(a.value) ? std::min(a.error, modest_phase * unit) : a.error;
}
inline Rounded sin(Rounded a) { return result(std::sin(a.value), phase_error(a)); }
inline Rounded cos(Rounded a) { return result(std::cos(a.value), phase_error(a)); }
inline Rounded tan(Rounded a) {
  const double v = std::tan(a.value);
  return result(v, phase_error(a) * (1 + v * v));
}

inline double room_to_one(Rounded a) { return std::abs(1 - std::abs(a.value)) - a.error; }
inline double circular_error(Rounded a) {
  return ratio(a.error, std::sqrt(room_to_one(a) * (1 + size(a.value))));
}
inline Rounded asin(Rounded a) { return result(std::asin(a.value), circular_error(a)); }
inline Rounded acos(Rounded a) { return result(std::acos(a.value), circular_error(a)); }
inline Rounded atanh(Rounded a) { return result(std::atanh(a.value), ratio(a.error, room_to_one(a))); }
inline Rounded acosh(Rounded a) {
  return result(std::acosh(a.value), std::max(relative(a), circular_error(a)));
}
inline Rounded asinh(Rounded a) {
  return result(std::asinh(a.value), relative({1 + std::abs(a.value), a.error}));
}
inline Rounded atan(Rounded a) {
  const double least = std::max(size(a.value) - a.error, 0.0);
  return result(std::atan(a.value), a.error / (1 + least * least));
}

inline Rounded abs(Rounded a) { return {std::abs(a.value), a.error}; }
inline Rounded max(Rounded a, Rounded b) {
  const double both = a.error + b.error;
  const double error = a.value - b.value > both ? a.error : b.value - a.value > both ? b.error : both;
  return {std::isnan(b.value) ? b.value : std::max(a.value, b.value), error};
}
inline Rounded min(Rounded a, Rounded b) { return negate(max(negate(a), negate(b))); }
inline Rounded relu(Rounded a) { return max(a, {}); }
inline Rounded clip(Rounded a, Rounded lower, Rounded upper) { return min(max(a, lower), upper); }

/// The error of a function that jumps at a distance `gap` from its argument.
inline double doubt(double gap, double error) {
  return error <= std::max(jump_blur, size(gap) / 2) ? 0 : unknown;
}

inline Rounded sign(Rounded a) {
  return {a.value > 0 ? 1 : a.value < 0 ? -1 : std::abs(a.value), doubt(a.value, a.error)};
}
inline Rounded step(Rounded a) { return {(1 + sign(a).value) / 2, sign(a).error}; }
inline Rounded staircase(Rounded a, double v) {
  const bool is_sure = a.error <= jump_blur || a.error < std::abs(std::remainder(a.value, 0.5));
  return {v, is_sure ? 0 : 1 + a.error};
}
inline Rounded floor(Rounded a) { return staircase(a, std::floor(a.value)); }
inline Rounded ceil(Rounded a) { return staircase(a, std::ceil(a.value)); }
inline Rounded round(Rounded a) { return staircase(a, std::round(a.value)); }

template <class Relation>
Rounded compare(Rounded a, Rounded b) {
  const double holds = Relation{}(a.value, b.value) ? 1 : 0;
  return {std::isunordered(a.value, b.value) ? a.value + b.value : holds,
          doubt(a.value - b.value, a.error + b.error)};
}

inline Rounded choose(Rounded condition, Rounded a, Rounded b) {
  const double v = condition.value != 0 ? a.value : b.value;
  const double error = condition.value != 0 ? a.error : b.error;
  return {std::isnan(condition.value) ? condition.value : v, error + doubt(condition.value, condition.error)};
}
inline Rounded both(Rounded a, Rounded b) { return choose(a, abs(sign(b)), {}); }
inline Rounded either(Rounded a, Rounded b) { return choose(a, {1}, abs(sign(b))); }

}  // namespace rounded
}  // namespace rhochi::detail
