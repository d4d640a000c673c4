#include "theory/cubature/boxes.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "theory/interruption.hpp"

namespace rhochi::detail {
namespace {

constexpr double even_side = 1e-3;  // across a narrower one the normal density is all but constant

/// The share of a side's probability that lies in its lower half.
double lower_share(Interval side) {
  if (side.width() < even_side) return 0.5;
  const double sign = side.lower + side.upper < 0 ? -1 : 1;  // a tail keeps its digits
  const auto tail = [=](double z) { return std::erfc(sign * z / std::numbers::sqrt2); };
  return (tail(side.lower) - tail(std::midpoint(side.lower, side.upper))) /
         (tail(side.lower) - tail(side.upper));
}

double reach_in(const Excursion& excursion, const Box& box) {
  const Interval values = excursion.link.definition().bounds(std::span(box.sides).first(excursion.dimension));
  return excursion.side > 0 ? values.upper : -values.lower;
}

}  // namespace

Box Excursion::cube(double size) const {
  Box box;
  box.sides.fill({-size, size});
  box.reach = reach_in(*this, box);
  return box;
}

std::vector<Box> Excursion::halves(const std::vector<Box>& boxes, int axis) const {
  StopScope::check();
  std::vector<Box> kept;
  kept.reserve(2 * boxes.size());
  for (const Box& box : boxes) {
    const Interval whole = box.sides[axis];
    const double share = lower_share(whole);
    for (const bool is_lower : {true, false}) {
      Box half = box;
      (is_lower ? half.sides[axis].upper : half.sides[axis].lower) = std::midpoint(whole.lower, whole.upper);
      half.probability *= is_lower ? share : 1 - share;
      half.reach = reach_in(*this, half);
      if (half.reach > level) kept.push_back(half);
    }
  }
  return kept;
}

std::vector<double> Excursion::points_in(std::span<const Box> boxes) const {
  std::vector<double> fields;
  fields.reserve(dimension * boxes.size());
  for (int k = 0; k < dimension; ++k) {
    const double step = std::sqrt(std::numbers::pi + k);  // no two points share a field, or a sum of fields
    for (std::size_t i = 0; i < boxes.size(); ++i)
      fields.push_back(
          std::lerp(boxes[i].sides[k].lower, boxes[i].sides[k].upper, std::fmod((i + 1) * step, 1)));
  }
  return fields;
}

}  // namespace rhochi::detail
