// The errors that a profile shows: a function that is not a number, or that is too intricate to follow.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "theory/model/errors.hpp"
#include "theory/model/shape/panel.hpp"
#include "theory/model/shape/profile.hpp"

namespace rhochi::detail {
namespace {

/// In roundings. The nodes of a narrower cell can fall on the isolated 0/0 or pole that it borders.
constexpr double narrowest_probed_cell = 1000;
/// In scales, from a typical argument. Further out, an infinite value is taken for overflow.
constexpr double finite_reach = 3;

}  // namespace

void refuse_nan(const Profile& profile, Interval range, std::string_view role, std::string_view argument) {
  const auto& [whole, core, centre, scale, least_scale] = profile.domain;
  // Far outside the core a NaN is taken for overflow, as in exp(x)/(1 + exp(x)).
  range = {std::max(range.lower, core.lower - core.width() / 4),
           std::min(range.upper, core.upper + core.width() / 4)};
  if (range.width() <= 0) return;
  const std::vector<double> edges = profile.edges_within(range);
  std::vector<double> x;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (edges[i] - edges[i - 1] < narrowest_probed_cell * profile.rounding_at(edges[i])) continue;
    for (const double node : nodes_on(edges[i - 1], edges[i])) x.push_back(node);
  }
  // The message should name a typical argument.
  const auto distance = [&domain = profile.domain](double v) {
    return std::abs(std::abs(v - domain.centre) - domain.scale);
  };
  std::ranges::sort(x, {}, distance);
  std::vector<double> value(x.size());
  profile.function.evaluate(x, value);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (std::isnan(value[i]) || (std::isinf(value[i]) && distance(x[i]) < finite_reach * scale)) {
      fail_on_value(profile.function, x[i], role, argument);
    }
  }
}

void fail_on_value(const Function& function, double x, std::string_view role, std::string_view argument) {
  const auto& point_at_nan = function.definition().point_at_nan;
  const bool is_nan = std::isnan(function(x));
  throw InputError(fmt::format("{}: '{}' is {} at {:.6g}, where {} can fall{}", role, function.text(),
                               is_nan ? "not a number (NaN)" : "infinite", x, argument,
                               is_nan && point_at_nan ? point_at_nan(x, 0) : ""));
}

void require_resolved(const Profile& profile) {
  if (profile.is_resolved) return;
  throw ComputeError(
      fmt::format("'{}' has more than {} kinks, jumps or oscillations where its argument falls, or its "
                  "values are noisy; that is more than the quadrature follows",
                  profile.function.text(), profile.effort.most_knots));
}

}  // namespace rhochi::detail
