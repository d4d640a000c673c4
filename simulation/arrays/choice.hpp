// Which eigenvectors the estimator takes: from the side that the user names, or else from both ends.
#pragma once

#include <vector>

#include "simulation/arrays/bulk_reach.hpp"

namespace rhochi::sim {

struct ChosenDirections {
  UnitCount count;
  MatrixXd vectors = {};  ///< those at `count.side` first, and at each end the outermost first
  std::vector<Side> sides = {};
  std::vector<double> eigenvalues = {};
  std::vector<Index> outliers = {};  ///< the columns whose eigenvalues lie beyond the bulk
  double reach = 0;  ///< of the outermost eigenvalue apart from the Hebb vector's, with 1 at the bulk's limit
};

/// As many as `options.hidden_units`, or else as the count shows, or else one.
ChosenDirections choose_directions(SampleMatrix& matrix, const WhiteTable& table, const VectorXd& weights,
                                   const EstimatorOptions& options, const Context& context,
                                   const std::function<void(double)>& report);

}  // namespace rhochi::sim
