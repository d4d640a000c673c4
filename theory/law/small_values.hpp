// The values of h near 0. Those of y^24 or exp(4 y) are common, yet far below the rounding of their standard
// deviation. Doubles tell them apart, and so can F, so what is small there is judged by its probability.
#pragma once

#include "theory/law/committee.hpp"
#include "theory/law/law.hpp"

namespace rhochi::detail {

/// The `least_scale` of tau's domain.
double least_output_scale(const Committee& committee);

/// With a lattice so fine that the sum rarely falls within one step of 0, as far as doubles allow. That
/// probability shrinks from level to level, so their comparison shows what the step still hides.
Fineness with_small_values(Fineness fineness, const Committee& committee, int level);

}  // namespace rhochi::detail
