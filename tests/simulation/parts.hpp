#pragma once

#include <doctest/doctest.h>

#include "simulation/runtime/machine.hpp"
#include "simulation/runtime/random.hpp"
#include "simulation/runtime/tasks.hpp"

namespace rhochi::sim::testing {

inline Stream test_stream(std::uint64_t seed, InstructionSet set = InstructionSet::automatic) {
  return {kernels_for(set), {.seed = seed}, Purpose::pilot};
}

inline double lower_distance(const MatrixXd& a, const MatrixXd& b) {
  return MatrixXd((a - b).triangularView<Eigen::Lower>()).cwiseAbs().maxCoeff();
}

inline MatrixXd naive_sum(const MatrixXd& inputs, const VectorXd& weights) {
  const MatrixXd weighted = inputs * weights.asDiagonal();
  return weighted * inputs.transpose();
}

inline void with_context(const std::function<void(Context&)>& body,
                         InstructionSet set = InstructionSet::automatic) {
  run_tasks({{body}}, {.threads = 2, .instruction_set = set}, {});
}

inline void on_each_instruction_set(const std::function<void(Context&)>& body) {
  for (const InstructionSet set : available_instruction_sets()) {
    with_context(
        [&](Context& context) {
          INFO("instruction set ", std::string(to_string(set)));
          body(context);
        },
        set);
  }
}

}  // namespace rhochi::sim::testing
