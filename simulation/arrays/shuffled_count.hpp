// A permutation test: with the weights dealt to the examples at random, C keeps the inputs' law and the
// weights' law but has no signal, so its outermost eigenvalues show how far the bulk reaches.
#pragma once

#include "simulation/arrays/white_table.hpp"

namespace rhochi::sim {

UnitCount count_by_shuffling(SampleMatrix& matrix, const WhiteTable& table, VectorXd weights,
                             const EstimatorOptions& options, Context& context);

}  // namespace rhochi::sim
