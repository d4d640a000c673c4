// tau = g(K^-1/2 sum h(y_i)) and F(tau, y), with a clear error where either is not a number.
#pragma once

#include <span>

#include "simulation/runtime/linear.hpp"
#include "theory/model/model.hpp"

namespace rhochi::sim {

/// h of every entry.
MatrixXd activations(const Function& activation, const MatrixXd& fields);

/// The noiseless outputs for fields with one column an example.
VectorXd outputs(const Function& activation, Task task, const MatrixXd& fields);

/// `hebb_fields` may be empty.
VectorXd weights_of(const Function& weight, std::span<const double> labels,
                    std::span<const double> hebb_fields);

/// The mean teacher's field K^-1/2 sum y_i of each column.
VectorXd mean_fields(const MatrixXd& fields);

}  // namespace rhochi::sim
