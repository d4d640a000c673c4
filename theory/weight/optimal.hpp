// The best weight for any channel (docs/derivation.md, section 8): F = 1/v - 1 on the smallest side, with
// v = 1 + d^T E d along the direction d that makes <(v - 1)^2> largest. Its threshold is delta = 1 / <(v -
// 1)^2>.
#pragma once

#include "theory/weight/weight.hpp"

namespace rhochi::detail {

/// 1/v - 1 from a node's mass and its excess along the direction.
double optimal_value(double mass, double excess);

/// mass (v - 1) at each node, along the best direction of the mode's block, or of any.
Column best_excess(const Channel& channel, Mode mode);

/// Takes F from each channel's own nodes, so that it is refined with them. With its sign reversed it serves
/// the largest side as well.
std::unique_ptr<Weight> optimal_weight(Mode mode, bool is_count = false, bool is_reversed = false);

/// The same F as a plain function, for a simulation.
Function optimal_function(const Teacher& teacher, Mode mode);

/// For a classifier, given without its noise: F(x, y) for the exact Hebb field y, continued to all fields.
/// A running field points along the Hebb signal, and so against the exact one if that is negative.
Function optimal_vote_function(const Teacher& noiseless, double noise, bool is_running, Mode mode);

}  // namespace rhochi::detail
