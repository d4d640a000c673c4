// Raises the level of accuracy until two in a row agree.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "theory/interruption.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/estimate.hpp"
#include "theory/threshold.hpp"

namespace rhochi::detail {

/// The difference of two levels is about the error of the coarser, which is as a rule far the larger.
/// The factor covers the slowest convergence met, where an error only halves from level to level.
inline Estimate estimate_from(double fine, double coarse, double rounding) {
  return {fine, (fine == coarse ? 0 : 3 * std::abs(fine - coarse)) + rounding};
}

/// At the onset rho is a square root, so its error is far larger than that of rho^2.
inline Estimate root_of(Estimate square) {
  const double root = std::sqrt(square.value);
  return {root, std::max(std::sqrt(square.value + square.error) - root,
                         root - std::sqrt(std::max(square.value - square.error, 0.0)))};
}

template <class Result>
struct Refined {
  std::optional<Result> result = {};  ///< from the last two levels reached
  bool converged = false;
  std::string failure = {};  ///< why a further level could not be computed
};

/// `levels()` says how many there are.
/// `solve(level, coarser)` gives a level's raw answer, where `coarser` points to the one before or is null.
/// `compare(fine, coarse, result)` fills the result with its errors, and says whether they are small enough.
template <class Result, class Raw, class Levels, class Solve, class Compare>
Refined<Result> refine(const Levels& levels, const Solve& solve, const Compare& compare) {
  Refined<Result> refined;
  try {
    Raw coarse = solve(0, nullptr);
    for (int level = 1; level < levels() && !refined.converged; ++level) {
      StopScope::check();
      Raw fine = solve(level, &coarse);
      refined.converged = compare(fine, coarse, refined.result.emplace());
      coarse = std::move(fine);
    }
  } catch (const ComputeError& error) {
    refined.failure = error.what();
  }
  return refined;
}

/// The user's tolerance, checked, or else `fallback`.
double tolerance_in_force(const TheoryOptions& options, double fallback);

class Averager;
/// Whether the model's sector obeys the saddle point's equations.
bool covers(const Model& model, Averager& averager);
Threshold solve_threshold(const Model& model, Averager& averager, const TheoryOptions& options);
Side side_to_use(const Model& model, Averager& averager, const Threshold& threshold);

}  // namespace rhochi::detail
