// What the student knows of h: where it is rough, its Gaussian moments, and smooth stand-ins for it.
#pragma once

#include <vector>

#include "simulation/runtime/linear.hpp"
#include "simulation/second_stage/spline.hpp"
#include "theory/model/function.hpp"

namespace rhochi::sim {

/// sum(weights * f(nodes)) = <f(z)> for a standard normal z.
struct GaussianRule {
  static constexpr double reach = 10;

  /// Gauss-Legendre panels no wider than `spacing`, also split at the cuts.
  GaussianRule(std::vector<double> cuts, double spacing);

  Eigen::ArrayXd nodes;
  Eigen::ArrayXd weights;
};

struct Activation {
  /// Throws InputError if h is not finite where a field can fall.
  explicit Activation(Function activation);

  /// A rule for averages of h(scale z).
  [[nodiscard]] GaussianRule rule(double scale) const;

  Function function;
  std::vector<double> edges;  ///< between two of them h is as good as a polynomial
  std::vector<double> rough;  ///< the edges that are kinks or jumps
  bool jumps = false;
  bool even = false;
  double mean = 0;
  double variance = 0;   ///< 1 for a constant h, as it serves as a unit
  int slope_sign = 0;    ///< of <z h(z)>
  double steepness = 0;  ///< <h'^2> / variance of the soft spline
  Spline fine;           ///< for a smooth h, within about 1e-5 h''
  Spline soft;           ///< smoothed over 1/4, so that even a step has a useful slope
};

}  // namespace rhochi::sim
