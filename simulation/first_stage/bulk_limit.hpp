// How far the bulk reaches, from the examples' own weights. Away from the teacher the inputs are independent
// of the weights, so there C is a weighted Wishart matrix. With T = +-F, t = T / (l - T), delta = P / N and
// means over the examples, its outermost eigenvalue is
//   l (1 / delta + <t>) + (l / delta) (1 + delta <t^3>)^1/3 N^-2/3 TW,   where delta <t^2> = 1,
// and TW follows the Tracy-Widom law of real matrices.
#pragma once

#include "simulation/runtime/linear.hpp"
#include "theory/model/model.hpp"

namespace rhochi::sim {

/// The value that the bulk passes in about one sample of a hundred.
double bulk_limit(const VectorXd& weights, int input_size, Side side, bool whiten);

}  // namespace rhochi::sim
