#include "theory/model/shape/locate.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <cstdint>

namespace rhochi::detail {

double find_switch(const std::function<bool(double)>& is_like_a, double a, double b, double precision) {
  // Beside zero, doubles are so dense that the ends would take a thousand halvings to meet.
  constexpr int most_halvings = 80;
  for (int step = 0; step < most_halvings || std::abs(b - a) > precision; ++step) {
    const double middle = (a + b) / 2;
    if (middle == a || middle == b) break;
    (is_like_a(middle) ? a : b) = middle;
  }
  return b;
}

Point find_minimum(const RealFunction& f, double a, double b) {
  // Boost starts at the upper end, where f may have a pole; one NaN or infinity would stop it there.
  constexpr double end_margin = 1e-9;  // of b - a; below the precision of the minimum's place
  constexpr double huge = 1e300;       // leaves room for the differences in Brent's parabola
  constexpr int place_bits = 27;       // f is flat at a minimum, so its place has half of a double's digits
  const auto at = [=](double u) { return a + (b - a) * std::clamp(u, end_margin, 1 - end_margin); };
  const auto bounded = [&](double u) {
    const double value = f(at(u));
    return std::isnan(value) ? huge : std::clamp(value, -huge, huge);
  };
  std::uintmax_t steps = 200;  // golden sections alone need 40
  const auto [u, value] = boost::math::tools::brent_find_minima(bounded, 0.0, 1.0, place_bits, steps);
  return {at(u), value};
}

}  // namespace rhochi::detail
