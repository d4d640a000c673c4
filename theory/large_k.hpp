// The limit K -> infinity, where tau is Gaussian and rho^2 = 1 - alpha_c / alpha.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "theory/curve.hpp"

namespace rhochi {

/// Why no large-K formula holds for this model, or nothing if one does.
std::optional<std::string> large_k_obstacle(const Model& model);

/// Both throw InputError with the obstacle. The errors are the quadrature's, not the distance to finite K.
Threshold large_k_threshold(const Model& model, const TheoryOptions& options = {});
Curve large_k_curve(const Model& model, std::span<const double> loads, const TheoryOptions& options = {});

}  // namespace rhochi
