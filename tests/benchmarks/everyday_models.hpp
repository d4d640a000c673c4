// Seeded random models as researchers type them, for the benchmarks of speed and of consistency.
#pragma once

#include <functional>
#include <random>
#include <string>

#include "theory/curve.hpp"
#include "theory/problem.hpp"

namespace rhochi::everyday {

using Random = std::mt19937_64;

/// Unlike the standard distributions, these two give the same on every system.
template <class List>
auto pick(const List& list, Random& random) {
  return list[random() % std::size(list)];
}
inline bool one_in(int count, Random& random) { return random() % count == 0; }

/// Equal units, K from 1 to 1000; half of them classify.
Problem random_committee(Random& random);
/// A regression committee of up to `most_units` units; a third have output weights, and some overlaps.
Problem random_small_committee(Random& random, int most_units);
/// K from 2 to 5.
Problem random_link(Random& random);

/// term(1) + separator + ... + term(count), where {0} in `term` is the field and {1} its number.
std::string over_fields(const std::string& term, const std::string& separator, int count);

/// The program's arguments.
std::string command_of(const Problem& problem);

double core_seconds();

/// Without eps_g. An error, or more time than this, gives `not_converged` with the reason.
Curve patient_curve(const Problem& problem, double seconds, std::optional<double> tolerance = {},
                    std::span<const double> loads = {});

}  // namespace rhochi::everyday
