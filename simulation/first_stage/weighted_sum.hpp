// S += sum_k w_k xi_k xi_k^T for a block of examples, with weights of any sign and size.
#pragma once

#include "simulation/first_stage/examples.hpp"
#include "simulation/options.hpp"
#include "simulation/runtime/buffer.hpp"
#include "simulation/runtime/linear.hpp"
#include "simulation/runtime/tasks.hpp"

namespace rhochi::sim {

/// The lower quartile of the magnitudes that are not zero, or 1.
double usual_magnitude(const VectorXd& weights);

class RankUpdater {
 public:
  /// Only the lower triangle of `sum` is meaningful. In float32, examples whose weights are far from the
  /// block's usual size still go in double: one huge term would round all the others away.
  /// Returns the sums of |w| over the negative and the positive weights that did not go in double.
  Eigen::Array2d add(const ExampleBlock& block, const VectorXd& weights, Precision precision, MatrixXd& sum,
                     const Context& context);

 private:
  Buffer panels_;
};

}  // namespace rhochi::sim
