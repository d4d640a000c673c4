// Raises the level of accuracy until the levels agree, and turns their values into one with an error bound.
// theory/channel/error_budget.hpp says what that bound is made of.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "theory/interruption.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/estimate.hpp"
#include "theory/threshold.hpp"
#include "theory/weight/sample.hpp"

namespace rhochi::detail {

/// The best that two or more levels give. Each comes with its floor as its error. A further level does not
/// loosen the bound, unless it shows that the bound was wrong.
Estimate settle(std::span<const Estimate> levels, bool converges_slowly = false);

/// For a randomised rule: the last level, bounded by its replicas' scatter, and by that part of its change
/// from the level before which the scatter of the two does not explain.
Estimate settle_sampled(std::span<const Estimate> levels, std::span<const Estimate> replicas,
                        std::span<const Estimate> coarser_replicas = {});

/// Either, for one quantity of each level's raw answer, which may hold the answers for its `replicas`.
template <class Raw, class Quantity>
Estimate settle(std::span<const Raw> levels, bool converges_slowly, const Quantity& quantity) {
  const auto values_of = [&](std::span<const Raw> answers) {
    std::vector<Estimate> values(answers.size());
    std::ranges::transform(answers, values.begin(), quantity);
    return values;
  };
  if constexpr (requires { levels.back().replicas; }) {
    if (!levels.back().replicas.empty()) {
      return settle_sampled(values_of(levels.last(2)), values_of(levels.back().replicas),
                            values_of(levels[levels.size() - 2].replicas));
    }
  }
  return settle(values_of(levels), converges_slowly);
}

/// solve(sample), with the answers for its replicas. The first level is never the last, and needs none.
template <class Solve>
auto with_replicas(const Sample& sample, int level, const Solve& solve) {
  auto answer = solve(sample);
  if (level == 0) return answer;
  for (const Sample& replica : sample.replicas) answer.replicas.push_back(solve(replica));
  return answer;
}

/// The levels at the end that are all like the last.
template <class Raw, class IsAlike>
std::span<const Raw> last_alike(std::span<const Raw> levels, const IsAlike& is_alike) {
  std::size_t count = 1;
  while (count < levels.size() && is_alike(levels[levels.size() - 1 - count], levels.back())) ++count;
  return levels.last(count);
}

/// At the onset rho is a square root, so its error is far larger than that of rho^2.
Estimate root_of(Estimate square);

template <class Result>
struct Refined {
  std::optional<Result> result = {};  ///< from all the levels reached
  bool converged = false;
  int level = 0;             ///< the last of them
  std::string failure = {};  ///< why a further level could not be computed
};

/// `levels()` says how many there are.
/// `solve(level, coarser)` gives a level's raw answer, where `coarser` points to the one before or is null.
/// `judge(answers, result)` fills the result with its errors, and says whether they are small enough.
template <class Result, class Raw, class Levels, class Solve, class Judge>
Refined<Result> refine(const Levels& levels, const Solve& solve, const Judge& judge) {
  Refined<Result> refined;
  try {
    std::vector<Raw> answers{solve(0, nullptr)};
    for (int level = 1; level < levels() && !refined.converged; ++level) {
      StopScope::check();
      answers.push_back(solve(level, &answers.back()));
      refined.level = level;
      refined.converged = judge(std::span<const Raw>(answers), refined.result.emplace());
    }
  } catch (const ComputeError& error) {
    refined.failure = error.what();
  }
  return refined;
}

/// The user's tolerance, checked, or else `fallback`.
double tolerance_in_force(const TheoryOptions& options, double fallback);

}  // namespace rhochi::detail
