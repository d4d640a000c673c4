// Chance moves C along a unit vector u by (kurtosis of u . z / P)^1/2 times the weights' spread. Along a rare
// or heavy-tailed direction that dwarfs the bulk and the outliers alike. So C is taken as c + S (C - c) S,
// where c is the mean weight and S shrinks those directions until chance moves them like any other. A signal
// along u is then one along S u.
#pragma once

#include "simulation/first_stage/moments.hpp"
#include "simulation/runtime/random.hpp"

namespace rhochi::sim {

/// From here on a direction counts as heavy-tailed. Twice the Gaussian value.
inline constexpr double heavy_kurtosis = 6;

class TailDamping {
 public:
  /// S = 1.
  TailDamping() = default;
  /// For white inputs, one column an example. S = 1 unless some direction is far from Gaussian.
  TailDamping(const MatrixXd& inputs, Stream stream, const Context& context);

  [[nodiscard]] Moments applied_to(Moments moments, double mean_weight) const;
  /// From orthonormal eigenvectors to orthonormal directions in the inputs.
  [[nodiscard]] MatrixXd undone(const MatrixXd& eigenvectors) const;

 private:
  MatrixXd axes_;  // orthonormal columns
  Eigen::ArrayXd factors_;
};

}  // namespace rhochi::sim
