// K = the number of independent directions among the outliers' eigenvectors and the Hebb vector.
#pragma once

#include "simulation/first_stage/sample_matrix.hpp"
#include "simulation/sample_spectrum.hpp"

namespace rhochi::sim {

inline constexpr std::string_view whiten_to_count =
    "correlated inputs have outliers of their own: whiten them to count the hidden units";

/// Counts from the eigenvalues that lie beyond the bulk's limit on one side. Each outlier takes a dimension
/// from the bulk, which draws the limit in, so `limit_for` is asked with the dimensions that are left.
UnitCount count_units(SampleMatrix& matrix, Side side, const std::function<double(int)>& limit_for);

}  // namespace rhochi::sim
