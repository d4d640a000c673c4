// Places a switch or a minimum of a function that may be rough.
#pragma once

#include <cmath>
#include <functional>

namespace rhochi::detail {

using RealFunction = std::function<double(double)>;

struct Point {
  double x = 0;
  double value = 0;
};

/// Where `is_like_a` turns false on the way from a to b. Bisection, since it must work at jumps too.
/// The place is good to 1e-24 of b - a, or to `precision` if that is finer, or else to rounding.
double find_switch(const std::function<bool(double)>& is_like_a, double a, double b,
                   double precision = HUGE_VAL);

/// A local minimum inside (a, b). Its place is good to 1e-8 of b - a, its value to rounding.
Point find_minimum(const RealFunction& f, double a, double b);

}  // namespace rhochi::detail
