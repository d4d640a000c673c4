// A x for a symmetric A of which the lower triangle is stored, in one threaded sweep through memory.
#pragma once

#include "simulation/runtime/linear.hpp"
#include "simulation/runtime/tasks.hpp"

namespace rhochi::sim {

/// If `pending` has the two columns v and w, the same sweep first subtracts v w^T + w v^T from A.
VectorXd symmetric_product(Eigen::Ref<MatrixXd> lower, const VectorXd& x, const Context& context,
                           const MatrixXd& pending = {});

}  // namespace rhochi::sim
