// The extreme eigenpairs of a symmetric operator, by Spectra's restarted Lanczos method.
#pragma once

#include <functional>
#include <optional>

#include "simulation/first_stage/eigenproblem.hpp"
#include "simulation/runtime/random.hpp"

namespace rhochi::sim {

using LinearMap = std::function<VectorXd(const VectorXd&)>;

/// One Krylov space holds only one vector of a degenerate eigenspace, so a second search from a new start
/// must confirm that nothing was passed over. Gives nothing if that fails, or if a dense solver is quicker.
std::optional<Eigenpairs> krylov_extreme(const LinearMap& matrix, Index size, Side side, int count,
                                         Stream& stream);

}  // namespace rhochi::sim
