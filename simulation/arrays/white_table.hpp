// A user's inputs, centred and, if asked, whitened: z = L^-1 (xi - mean) with D = L L^T.
#pragma once

#include "simulation/arrays/tail_damping.hpp"
#include "simulation/estimator.hpp"
#include "simulation/first_stage/sample_matrix.hpp"

namespace rhochi::sim {

/// The table with one column an example. Throws InputError for a ragged one or one that is not finite.
Eigen::Map<const MatrixXd> examples_of(InputRows table);

/// The sums over columns of examples. Returns the weights F as well.
std::pair<Moments, VectorXd> sum_examples(const MatrixXd& inputs, const VectorXd& labels,
                                          const Function& weight, const Context& context);
/// The same for given weights.
Moments weighted_sums(const MatrixXd& inputs, const VectorXd& weights, const Context& context);

struct WhiteTable {
  /// Throws InputError if no column varies. The labels only decide how much of a wide table is kept.
  WhiteTable(InputRows table, const VectorXd& labels, const EstimatorOptions& options,
             const Context& context);

  VectorXd mean;
  MatrixXd transform;   ///< z = transform^T (xi - mean)
  MatrixXd inputs;      ///< z, one column an example
  Index full_rank = 0;  ///< the dimension of z before a wide table is cut down
  TailDamping damping;

 private:
  void centre();
  void whiten(const Context& context);
};

}  // namespace rhochi::sim
