// All that the estimator sees of a teacher or of a user's data.
#pragma once

#include <span>
#include <variant>

#include "simulation/kernels/kernels.hpp"

namespace rhochi::sim {

/// Sums are taken block by block, so this size is part of every result's rounding.
inline constexpr int block_size = 512;

struct ExampleBlock {
  std::variant<Rows<const float>, Rows<const double>> inputs;  ///< one row an example
  std::span<const double> labels;
  std::span<const double> given_fields = {};  ///< y for F(tau, y), in place of the running Hebb field
};

}  // namespace rhochi::sim
