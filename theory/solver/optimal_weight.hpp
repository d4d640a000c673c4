// The best weight, F = 1/v - 1 with v = <u^2 | tau>, as a plain function. In classification v is conditioned
// on the label and on the exact Hebb field.
#pragma once

#include "theory/model/model.hpp"

namespace rhochi::detail {

/// The model's own weight is not looked at.
Function make_optimal_weight(const Model& model);

}  // namespace rhochi::detail
