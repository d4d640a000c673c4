// A first look at a link, on some thousand points: where its output falls, and where it is rough.
#pragma once

#include "theory/channel/teacher.hpp"
#include "theory/cubature/lines.hpp"
#include "theory/cubature/rare_events.hpp"

namespace rhochi::detail {

struct Survey {
  Link link;
  int dimension = 1;
  /// In the layout of Points::fields. The first `typical` points are all but normal, and the next wider.
  /// From `first_rare` on they lie in the link's rare events.
  std::vector<double> fields = {};
  std::vector<double> values = {};
  std::vector<double> radii = {};
  std::size_t typical = 0;
  std::size_t first_rare = 0;
  double centre = 0;  ///< the median of tau
  double scale = 1;   ///< its standard deviation if it is normal; a pole cannot spoil it. Never 0
  Breaks breaks = {};
  bool is_rough = false;
  double narrowest_feature = 1;  ///< of a smooth link along a line, as in a Profile
};

/// No field is taken to fall further from the origin: the probability is 1e-14 at K = 8.
inline constexpr double survey_reach = 9;

/// The typical points and the wider ones.
std::vector<double> survey_fields(int dimension);

/// Throws InputError if the link is not a number where the fields can fall.
Survey survey_of(const Link& link, int dimension, std::span<const RareEvent> events = {});

/// The atoms, the gaps and the ends of tau, which are searched for far beyond where the fields fall.
Outputs outputs_of(const Survey& survey);

/// The distance from the origin of the fields that count most in <tau^2>. Infinite if that is.
double square_radius(const Survey& survey, const Outputs& outputs);

}  // namespace rhochi::detail
