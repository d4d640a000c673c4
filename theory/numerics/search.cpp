#include "theory/numerics/search.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "theory/interruption.hpp"

namespace rhochi::detail {

double find_root(const RealFunction& f, Point a, Point b, double precision) {
  StopScope::check();
  if (a.x > b.x) std::swap(a, b);
  if (a.value == 0 || a.x == b.x) return a.x;
  const auto is_narrow = [precision](double left, double right) {
    return right - left <= precision + 1e-15 * std::abs(left);
  };
  boost::uintmax_t steps = 400;  // the bracket halves at least every fourth step
  const auto [left, right] =
      boost::math::tools::toms748_solve(f, a.x, b.x, a.value, b.value, is_narrow, steps);
  return (left + right) / 2;
}

double find_switch(const std::function<bool(double)>& is_like_a, double a, double b) {
  for (int step = 0; step < 80; ++step) {
    const double middle = (a + b) / 2;
    if (middle == a || middle == b) break;
    (is_like_a(middle) ? a : b) = middle;
  }
  return b;
}

Point find_minimum(const RealFunction& f, double a, double b) {
  // Boost starts at the upper end, where f may have a pole; one NaN or infinity would stop it there.
  const auto at = [=](double u) { return a + (b - a) * std::clamp(u, 1e-9, 1 - 1e-9); };
  const auto bounded = [&](double u) {
    const double value = f(at(u));
    return std::isnan(value) ? 1e300 : std::clamp(value, -1e300, 1e300);
  };
  boost::uintmax_t steps = 200;
  const auto [u, value] = boost::math::tools::brent_find_minima(bounded, 0.0, 1.0, 27, steps);
  return {at(u), value};
}

}  // namespace rhochi::detail
