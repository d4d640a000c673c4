// Limited-memory BFGS with a backtracking line search, for variables of order one.
#pragma once

#include <functional>

#include "simulation/runtime/linear.hpp"

namespace rhochi::sim {

/// Returns the value and fills the gradient. A value that is not finite makes the search step back.
using Objective = std::function<double(const VectorXd& point, VectorXd& gradient)>;

/// Stops after `iterations`, or when five steps together gain less than `tolerance` times the value.
VectorXd minimise(const Objective& objective, VectorXd point, int iterations, double tolerance);

}  // namespace rhochi::sim
