// The theory at the points of some measurements, with all that the finite-size allowances need of it.
#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "compare/measurements.hpp"
#include "theory/curve.hpp"
#include "theory/finite_size.hpp"

namespace rhochi::compare {

/// The N whose allowances apply to data that give none, in units of K.
inline constexpr int assumed_size_per_unit = 100;

/// A sector's eigenvectors together, or one of the outermost. Slopes are per e-fold of the load.
struct Branch {
  int count = 1;
  double overlap = 0;
  double eigenvalue = 0;
  double overlap_slope = 0;
  double eigenvalue_slope = 0;
  double distance = 1;  ///< to its nearest transition, relative to the larger of the two loads
};

struct Prediction {
  CurvePoint here;
  PerQuantity<double> slope = {};     ///< per e-fold of the load
  std::vector<Branch> branches = {};  ///< those that rho is taken over
  Eigendirections left_out = {};      ///< the outliers behind them
  bool edge_sticks = false;  ///< the bulk ends at the bound of F, which a finite sample nears only slowly
};

/// rho at one N and load.
struct FinitePrediction {
  Estimate overlap;
  double scatter = 0;
  double slope = 0;  ///< per e-fold of the load
};

/// How much is spent on those. A diagnosis tries many theories.
enum class FiniteEffort { none, rough, full };

struct Predictions {
  Model model;
  TheoryOptions options;
  std::optional<double> kurtosis = {};  ///< of the label, if the data have r
  Threshold threshold = {};             ///< at the largest N
  std::map<std::pair<int, double>, Prediction> by_point =
      {};                                   ///< by N, or 0 if that changes nothing, and load
  std::map<int, double> input_spread = {};  ///< by N: the variance of Sigma's eigenvalues over their mean^2
  std::map<std::pair<int, double>, FinitePrediction> finite = {};  ///< by N and load, where there is one
  std::vector<std::string> finite_obstacles = {};

  [[nodiscard]] int size_of(const MeasuredPoint& point) const;
  [[nodiscard]] const Prediction& at(const MeasuredPoint& point) const;
};

/// Whether the covariance changes the theory, and whether each N then has a theory of its own.
bool is_correlated(const Model& model, const Covariance& covariance);
bool depends_on_size(const Model& model, const Covariance& covariance);

/// The options' N and with_generalisation_error are taken from the data. The kurtosis is sampled unless
/// given.
Predictions predict(const Model& model, const Measurements& measurements, const TheoryOptions& options,
                    std::optional<double> kurtosis = {}, FiniteEffort effort = FiniteEffort::full);

/// With an unbounded weight rho = 0 holds only as N -> infinity, which a sample can near as slowly as 1/log
/// N. So beside a simulation, the curve keeps only what does not depend on the eigenvectors.
void drop_unreachable_limit(Curve& curve);

}  // namespace rhochi::compare
