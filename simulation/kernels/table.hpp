#pragma once

#include "simulation/kernels/fixed_point.hpp"
#include "simulation/kernels/normals.hpp"
#include "simulation/kernels/products.hpp"
#include "simulation/kernels/rank_update.hpp"

namespace rhochi::sim {

template <class Isa>
inline constexpr Kernels kernel_table = {Normals<Isa>::fill,
                                         RankUpdate<Isa, float>::kernels,
                                         RankUpdate<Isa, double>::kernels,
                                         Products<Isa, float>::kernels,
                                         Products<Isa, double>::kernels,
                                         FixedPoint<Isa>::kernels};

}  // namespace rhochi::sim
