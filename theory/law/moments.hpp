// The laws of S = sum h(y_i) that the theory needs, carried together: unweighted, and weighted by
// sum y_i, sum (y_i^2 - 1) and sum_{i != j} y_i y_j. These four close under convolution.
#pragma once

#include <array>

namespace rhochi::detail {

enum Moment { mass, linear, square, cross };
inline constexpr int moment_count = 4;

template <class T>
using MomentsOf = std::array<T, moment_count>;
using Moments = MomentsOf<double>;

inline Moments unit_moments(double y, double weight) { return {weight, weight * y, weight * (y * y - 1), 0}; }

/// The moments of two independent groups of units, taken together.
inline Moments combine(const Moments& a, const Moments& b) {
  return {a[mass] * b[mass], a[linear] * b[mass] + a[mass] * b[linear],
          a[square] * b[mass] + a[mass] * b[square],
          a[cross] * b[mass] + a[mass] * b[cross] + 2 * a[linear] * b[linear]};
}

template <class T>
void add_scaled(MomentsOf<T>& sum, const MomentsOf<T>& term, double factor = 1) {
  for (int c = 0; c < moment_count; ++c) sum[c] += factor * term[c];
}

}  // namespace rhochi::detail
