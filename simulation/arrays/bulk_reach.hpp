// A permutation test: with the weights dealt to the examples at random, C keeps the inputs' law and the
// weights' law but has no signal, so its outermost eigenvalues show how far the bulk reaches.
#pragma once

#include <algorithm>
#include <cmath>

#include "simulation/arrays/white_table.hpp"

namespace rhochi::sim {

struct BulkReach {
  double centre = 0;
  double lower = 0;
  double upper = 0;

  [[nodiscard]] double limit(Side side) const { return side == Side::smallest ? lower : upper; }
  /// How far a value lies from the centre towards that side, with 1 at the limit.
  [[nodiscard]] double share(Side side, double value) const {
    return sign_of(side) * (value - centre) / std::max(std::abs(limit(side) - centre), 1e-300);
  }
};

/// Without shuffles, the limits are those for Gaussian inputs. `report` is told the share of them that is
/// done.
BulkReach bulk_reach(SampleMatrix& matrix, const WhiteTable& table, VectorXd weights,
                     const EstimatorOptions& options, const Context& context,
                     const std::function<void(double)>& report);

}  // namespace rhochi::sim
