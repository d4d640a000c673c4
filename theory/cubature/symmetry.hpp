// What a link's symmetries say of E and m. Averaging over them gives exact zeros and multiplicities.
#pragma once

#include "theory/cubature/survey.hpp"

namespace rhochi::detail {

/// Orthonormal columns that span the directions on which the link depends, row by row. They are axes where
/// that is possible. Empty if it depends on all.
std::vector<double> active_directions(const Link& link, int dimension, std::span<const RareEvent> events);

/// sign z_first z_second, where the field after the last is 1.
struct FieldProduct {
  int first = 0;
  int second = 0;  ///< at least `first`
  double sign = 1;
};

/// Products that have the same mean at each tau. Its value is their mean, less 1 if they are squares.
using Feature = std::vector<FieldProduct>;

struct Symmetry {
  std::vector<Feature> features = {};  ///< a product that is in none has the mean 0
  std::size_t quadratic = 0;           ///< so many features come first, and make up E; the rest make up m
  unsigned folded = 0;                 ///< as in a Ball
};

/// From the changes of sign and the exchanges of fields that leave the output as it is at all of the
/// survey's points.
Symmetry symmetry_of(const Survey& survey);

}  // namespace rhochi::detail
