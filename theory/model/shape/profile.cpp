#include "theory/model/shape/profile.hpp"

#include <algorithm>
#include <cmath>

#include "theory/model/shape/cells.hpp"
#include "theory/model/shape/knots.hpp"

namespace rhochi::detail {
namespace {

/// Some twenty doubles: a guard of several operations may switch that far from where the formula does.
constexpr double place_rounding = 4e-15;
/// Past the core, features are followed this much further out; limits at infinity take over from there.
constexpr double outer_reach = 1e4;
/// In scales. A Gaussian law has 1e-33 of its mass further out.
constexpr double even_reach = 12;

/// Between the seeds towards 0. The probes of a cell are then within a factor 2 of each other.
constexpr double small_seed_ratio = 16;

/// Even steps over the bulk of the law, then doubling ones; shrinking ones towards its small values; and the
/// declared breaks.
void seed_knots(Profile& profile) {
  const auto& [whole, core, centre, scale, least_scale] = profile.domain;
  const double far = outer_reach * std::max({1.0, std::abs(core.lower), std::abs(core.upper)});
  const Interval span{std::isfinite(whole.lower) ? whole.lower : -far,
                      std::isfinite(whole.upper) ? whole.upper : far};
  profile.knots = {{span.lower}, {span.upper}};
  std::vector<Knot> seeds{{0}, {core.lower}, {core.upper}, {centre}};
  const double step = scale / profile.effort.first_cells;
  for (double distance = step; distance < span.width();) {
    seeds.insert(seeds.end(), {{centre - distance}, {centre + distance}});
    distance += distance < even_reach * scale ? step : distance;
  }
  for (double x = least_scale; x > 0 && x < scale; x *= small_seed_ratio)
    seeds.insert(seeds.end(), {{-x}, {x}});
  for (const double x : profile.function.definition().break_points) seeds.push_back({x, Knot::Kind::rough});
  insert_knots(profile, std::move(seeds));
}

}  // namespace

Profile make_profile(const Function& function, const Domain& domain, ProfileEffort effort) {
  Profile profile{
      .function = function, .domain = domain, .narrowest_feature = domain.scale, .effort = effort};
  profile.ordinary_size = central_magnitudes(profile)[3 * panel_order / 4];
  seed_knots(profile);
  for (const Guard& guard : function.definition().guards) add_guard(profile, guard);
  halve_until_resolved(profile);
  mark_breaks_between_knots(profile);
  if (function.definition().guards.empty()) mark_breaks_on_knots(profile);
  add_extrema(profile, function, Knot::Kind::extremum);
  return profile;
}

double Profile::rounding_at(double x) const {
  return place_rounding * std::max(std::abs(x), domain.scale_at(x));
}

bool Profile::is_rough() const {
  return std::ranges::any_of(knots, [&](const Knot& knot) {
    return knot.kind == Knot::Kind::rough && domain.core.contains(knot.x);
  });
}

std::vector<double> Profile::edges_within(Interval range) const {
  std::vector<double> edges{range.lower};
  for (auto knot = std::ranges::upper_bound(knots, range.lower, {}, &Knot::x);
       knot != knots.end() && knot->x < range.upper; ++knot) {
    edges.push_back(knot->x);
  }
  edges.push_back(range.upper);
  return edges;
}

double break_rounding(const Profile& profile) {
  double worst = 0;
  double previous = -HUGE_VAL;
  for (const Knot& knot : profile.knots) {
    if (knot.kind != Knot::Kind::rough || !profile.domain.core.contains(knot.x)) continue;
    worst = std::max(worst, profile.rounding_at(knot.x) / (knot.x - previous));
    previous = knot.x;
  }
  return worst;
}

}  // namespace rhochi::detail
