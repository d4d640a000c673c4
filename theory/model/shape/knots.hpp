// Adds a function's extrema and level crossings to an ascending list of knots.
#pragma once

#include <vector>

#include "theory/model/shape/profile.hpp"

namespace rhochi::detail {

/// Knots closer than rounding become one, of the strongest kind. Knots outside the present ends are dropped.
void insert_knots(Profile& profile, std::vector<Knot> more);

/// The local extrema of f that sampling between the profile's knots shows, as knots of the given kind.
/// `more_probes` are ascending.
void add_extrema(Profile& profile, const Function& f, Knot::Kind kind,
                 const std::vector<double>& more_probes = {});

/// The points where the guard's argument passes the levels that matter for its kind.
void add_guard(Profile& profile, const Guard& guard);

/// The nodes of a cell between a point just inside either end.
std::vector<double> probes_of(const Profile& profile, double left, double right);

}  // namespace rhochi::detail
