// A user's inputs, centred and, if asked, whitened: z = L^-1 (xi - mean) with D = L L^T.
#pragma once

#include "simulation/estimator.hpp"
#include "simulation/first_stage/sample_matrix.hpp"

namespace rhochi::sim {

/// The table with one column an example. Throws InputError for a ragged one or one that is not finite.
Eigen::Map<const MatrixXd> examples_of(InputRows table);

/// The sums over columns of examples. Returns the weights F as well.
std::pair<Moments, VectorXd> sum_examples(const MatrixXd& inputs, const VectorXd& labels,
                                          const Function& weight, const Context& context);

struct WhiteTable {
  /// Throws InputError if no column varies.
  WhiteTable(InputRows table, bool whiten, const Context& context);

  VectorXd mean;
  MatrixXd transform;  ///< z = transform^T (xi - mean)
  MatrixXd inputs;     ///< z, one column an example
};

}  // namespace rhochi::sim
