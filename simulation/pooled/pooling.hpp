// A few pools in the place of P examples.
//
// C's law depends on the examples only through the sums of g(F) and of g(F) v v^T over them, with v = (z,
// tau) and g any function. So two Gauss rules keep that law to high order. One for the matrix-valued measure
// gives some single examples, the carriers, whose long vectors v hold all that the teacher has to do with the
// weights. One for the counts gives the weights of the rest, which have v = 0 and form the pools.
#pragma once

#include <cstdint>

#include "simulation/pooled/weight_scale.hpp"
#include "simulation/runtime/tasks.hpp"

namespace rhochi::sim {

inline constexpr int most_gauss_nodes = 32;

struct WeightPool {
  double weight;
  std::int64_t count;
};

/// How many of the examples themselves have a weight of each sign.
struct SignCounts {
  std::int64_t positive = 0;
  std::int64_t negative = 0;
};

/// The weights have their own sign again.
struct Pooling {
  VectorXd weights;  ///< of the carriers
  MatrixXd vectors;  ///< their v, one row each
  std::vector<WeightPool> pools = {};
  SignCounts signs = {};
  bool is_fine_enough = true;  ///< false if the accuracy would take more than most_gauss_nodes
};

Pooling pool_examples(const Digest& digest, const PoolingAim& aim, const Context& context);

/// The memory for a digest of so many rows, with its copies and a Gauss rule of this order.
double pooling_bytes(Index units, double rows, double order);

}  // namespace rhochi::sim
