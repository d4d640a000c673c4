// K = the number of independent directions among the outliers' eigenvectors and the Hebb vector.
#pragma once

#include "simulation/first_stage/sample_matrix.hpp"
#include "simulation/sample_spectrum.hpp"

namespace rhochi::sim {

inline constexpr std::string_view whiten_to_count =
    "correlated inputs have outliers of their own: whiten them to count the hidden units";

/// Counts from the eigenvalues beyond `limit` on one side.
UnitCount count_units(SampleMatrix& matrix, Side side, double limit);

}  // namespace rhochi::sim
