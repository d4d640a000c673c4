// The sums over the examples: P J = sum tau xi, P C = sum F xi xi^T and, for whitening, P D = sum xi xi^T.
#pragma once

#include <cstdint>

#include "simulation/first_stage/weighted_sum.hpp"
#include "theory/model/function.hpp"

namespace rhochi::sim {

struct Moments {
  std::int64_t examples = 0;
  double label_square_sum = 0;
  VectorXd hebb;
  MatrixXd weighted;  ///< the lower triangle, with the weights F - shift
  MatrixXd plain;     ///< the lower triangle; empty without whitening
  double shift = 0;   ///< 0 without whitening
};

class MomentSum {
 public:
  MomentSum(int input_size, Function weight, bool whiten, Precision precision);

  /// Returns the weights F that it gave the examples.
  VectorXd add(const ExampleBlock& block, const Context& context);

  [[nodiscard]] Moments finish() && { return std::move(moments_); }

 private:
  Function weight_;
  Precision precision_;
  Moments moments_;
  RankUpdater updater_;
};

}  // namespace rhochi::sim
