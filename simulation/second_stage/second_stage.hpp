// The second stage of a trial. A fresh example enters only through its m fields x in the orthonormalised
// reduced space and the teacher's K fields y = R x + (1 - R R^T)^1/2 z, so it is drawn in m + K dimensions.
#pragma once

#include "simulation/options.hpp"
#include "simulation/second_stage/student.hpp"

namespace rhochi::sim {

struct SecondStageResult {
  double generalisation_error = 0;
  double fit_excess = 0;
};

/// The size of the second training set; 0 for `exact` and `none`.
std::int64_t second_stage_examples(const Model& model, int input_size, const SimulationOptions& options);

/// `overlaps` is R, K x m. Only the examples, the measurement and the `exact` stage use it.
SecondStageResult run_second_stage(const Model& model, const Architecture& architecture,
                                   const MatrixXd& overlaps, const Coordinates& coordinates,
                                   const SimulationOptions& options, const Context& context);

}  // namespace rhochi::sim
