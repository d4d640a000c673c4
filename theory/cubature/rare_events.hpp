// The windows, bumps and dips of a formula that are too rare for a sample.
// Each makes some part of the formula, such as a comparison or an exp, reach values that the survey's points
// do not show. Interval bounds tell which parts may do so, and then either rule it out or lead there.
#pragma once

#include "theory/cubature/boxes.hpp"

namespace rhochi::detail {

struct RareEvent {
  Excursion where;
  double probability = 0;                        ///< an estimate from above
  std::vector<std::vector<double>> points = {};  ///< within it, spread as the fields are
};

/// None for a callable, which has no bounds.
std::vector<RareEvent> rare_events(const Link& link, int dimension);

/// `fields`, in the layout of Link::Batch, followed by the events' points.
std::vector<double> with_points_of(std::span<const RareEvent> events, std::vector<double> fields);

}  // namespace rhochi::detail
