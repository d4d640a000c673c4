#include "theory/solver/refine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "theory/channel/error_budget.hpp"

namespace rhochi::detail {
namespace {

/// A change that is all there is to go by, or that does not shrink, counts so many times.
constexpr double lone_change_safety = 30;
/// Two close levels alone vouch for no more digits than this, and so meet no default tolerance.
constexpr double first_pair_doubt = 1e-3;
/// The ratios of successive changes that a power of the resolution gives: from 1/2 to 6.
constexpr double slowest_ratio = 0.85;
constexpr double fastest_ratio = 0.12;
/// Of an extrapolation's own correction. The next power is never known to be absent.
constexpr double extrapolation_doubt = 0.002;
/// In standard errors. With 16 replicas, one result in six thousand lies beyond.
constexpr double replica_safety = 5;
/// Noise that enters squared moves the replicas as far from the result as that is from the truth.
constexpr double replica_shift_safety = 3;
constexpr double chance_change = 2;  // in standard errors: so much of a change between levels is their noise

/// The replicas' mean and standard deviation.
Estimate scatter_of(std::span<const Estimate> replicas) {
  const auto count = static_cast<double>(replicas.size());
  Estimate scatter;
  for (const Estimate& replica : replicas) scatter.value += replica.value / count;
  for (const Estimate& replica : replicas)
    scatter.error += std::pow(replica.value - scatter.value, 2) / count;
  return {scatter.value, std::sqrt(scatter.error)};
}

double change_at(std::span<const Estimate> levels, std::size_t i) {
  return levels[i].value == levels[i - 1].value ? 0 : std::abs(levels[i].value - levels[i - 1].value);
}

/// Whether the value drifts on as before, beyond its floors. Then `level_safety` does not cover what is to
/// come.
bool drifts_at(std::span<const Estimate> levels, std::size_t i) {
  if (i < 2 || i >= levels.size() || change_at(levels, i) <= levels[i].error + levels[i - 1].error)
    return false;
  const double ratio = (levels[i].value - levels[i - 1].value) / (levels[i - 1].value - levels[i - 2].value);
  return ratio > level_safety / (1 + level_safety);
}

Estimate bound_at(std::span<const Estimate> levels, std::size_t i, bool converges_slowly) {
  const double change = change_at(levels, i);
  double error = level_safety * change;
  // Close levels can agree by chance, so the change before counts too.
  if (converges_slowly)
    error =
        std::max(error, i > 1 ? change_at(levels, i - 1)
                              : lone_change_safety * change + first_pair_doubt * std::abs(levels[i].value));
  if (converges_slowly && drifts_at(levels, i - 1))
    error = std::max(error, lone_change_safety * change_at(levels, i - 1));
  if (drifts_at(levels, i) || drifts_at(levels, i + 1)) error = std::max(error, lone_change_safety * change);
  return {levels[i].value, error + levels[i].error};
}

Estimate tightest_bound(std::span<const Estimate> levels, bool converges_slowly) {
  Estimate best = bound_at(levels, levels.size() - 1, converges_slowly);
  for (std::size_t i = levels.size() - 1; i-- > 1;) {
    const Estimate earlier = bound_at(levels, i, converges_slowly);
    const bool holds = std::abs(levels.back().value - earlier.value) <= earlier.error + levels.back().error;
    if (holds && earlier.error < best.error) best = earlier;
  }
  return best;
}

/// Aitken's limit of three levels, if their changes shrink as a power would.
std::optional<Estimate> extrapolated(std::span<const Estimate, 3> levels) {
  const double change = levels[2].value - levels[1].value;
  const double ratio = change / (levels[1].value - levels[0].value);
  if (!(ratio > fastest_ratio && ratio < slowest_ratio)) return std::nullopt;
  const double correction = change * ratio / (1 - ratio);
  return Estimate{levels[2].value + correction, levels[2].error + extrapolation_doubt * std::abs(correction)};
}

/// The last of four consecutive limits. They scatter far more than the levels do, so all three changes count.
Estimate bound_of_limit(std::span<const Estimate, 4> limits) {
  const double change =
      std::max({level_safety * change_at(limits, 3), change_at(limits, 2), change_at(limits, 1) / 2});
  return {limits[3].value, change + limits[3].error};
}

}  // namespace

Estimate settle(std::span<const Estimate> levels, bool converges_slowly) {
  const Estimate plain = tightest_bound(levels, converges_slowly);
  Estimate best = plain;
  std::vector<Estimate> limits;  // of consecutive levels
  for (std::size_t first = 0; converges_slowly && first + 3 <= levels.size(); ++first) {
    const std::optional<Estimate> limit = extrapolated(levels.subspan(first).first<3>());
    if (!limit) limits.clear();
    if (limit) limits.push_back(*limit);
    if (limits.size() < 4) continue;
    const Estimate candidate = bound_of_limit(std::span(limits).last<4>());
    if (candidate.error < best.error && std::abs(candidate.value - plain.value) <= plain.error)
      best = candidate;
  }
  return best;
}

Estimate settle_sampled(std::span<const Estimate> levels, std::span<const Estimate> replicas,
                        std::span<const Estimate> coarser_replicas) {
  const Estimate fine = levels.back();
  const auto [mean, deviation] = scatter_of(replicas);
  const double noise = std::hypot(deviation, scatter_of(coarser_replicas).error);
  const double drift = std::max(change_at(levels, levels.size() - 1) - chance_change * noise, 0.0);
  return {fine.value, replica_safety * deviation + replica_shift_safety * std::abs(mean - fine.value) +
                          drift + fine.error};
}

Estimate root_of(Estimate square) {
  const double value = std::clamp(square.value, 0.0, 1.0);
  const double root = std::sqrt(value);
  return {root, std::max(std::sqrt(value + square.error) - root,
                         root - std::sqrt(std::max(value - square.error, 0.0)))};
}

double tolerance_in_force(const TheoryOptions& options, double fallback) {
  const double tolerance = options.tolerance.value_or(fallback);
  if (!(tolerance > 0 && tolerance < 1))
    throw InputError(fmt::format("tolerance = {}: it must lie between 0 and 1", tolerance));
  return tolerance;
}

}  // namespace rhochi::detail
