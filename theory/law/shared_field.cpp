#include "theory/law/shared_field.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "theory/law/grid_law.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::detail {
namespace {

constexpr double most_shared_nodes = 1e5;  // about a minute
constexpr double widest_shared_panel = 2.5;
constexpr double negligible_in_moments = 1e-40;  // as a rule, <h^2> is not set by fields beyond 12
constexpr double negligible_in_remote_moments = 1e-280;
constexpr double negligible_in_core = 1e-22;

double reach_for(double negligible) { return std::sqrt(-2 * std::log(negligible)); }

/// With a step of r deviations of z_0 given the y_i, the relative error is 2 exp(-2 pi^2 / r^2): 3e-8 at
/// level 0, and then 4e-10, 2e-12 and 1e-14.
double even_step(const OverlappingCommittee& committee, int level) {
  return 1.05 / (1 + 0.12 * level) * std::sqrt((1 - committee.overlap) / committee.mean_variance());
}

/// An average over one x_i is h's own shape in z_0, blurred over sqrt((1 - c) / c).
std::vector<double> shared_edges(const OverlappingCommittee& committee, double reach) {
  const double root = std::sqrt(committee.overlap);
  const double blur = std::sqrt(1 - committee.overlap) / root;
  const std::vector<Knot>& knots = committee.unit.profile.knots;
  std::vector<double> candidates;
  for (std::size_t i = 1; i + 1 < knots.size(); ++i) {
    const double z = knots[i].x / root;
    candidates.push_back(z);
    if (knots[i].kind != Knot::Kind::rough && (knots[i + 1].x - knots[i - 1].x) / root > 4 * blur) continue;
    for (const double flank : {2.0, 4.0, 8.0})
      candidates.insert(candidates.end(), {z - flank * blur, z + flank * blur});
    for (double flank = 32 * blur; flank < 1; flank *= 4)
      candidates.insert(candidates.end(), {z - flank, z + flank});
  }
  std::vector<double> edges{-reach};
  for (const double z : tidy_edges(std::move(candidates))) {
    if (z - edges.back() > std::min(1.5 * blur, widest_shared_panel / 2) && z < reach) edges.push_back(z);
  }
  edges.push_back(reach);
  return tidy_edges(std::move(edges), widest_shared_panel);
}

std::vector<Node> shorter_rule(const OverlappingCommittee& committee, double negligible, int parts,
                               int level) {
  const double reach = reach_for(negligible);
  std::vector<Node> rule = split_normal_rule(split_evenly(shared_edges(committee, reach), parts));
  return 2 * reach / even_step(committee, level) < static_cast<double>(rule.size())
             ? even_shared_rule(committee, negligible, level)
             : rule;
}

}  // namespace

Spread OverlappingCommittee::sum_spread() const {
  return {size * unit.mean, std::sqrt(size) * std::hypot(output_scale(), std::sqrt((size - 1) * covariance))};
}

Interval OverlappingCommittee::sum_hull() const {
  const Interval h = unit.values.hull();
  return noise > 0 ? Interval{-HUGE_VAL, HUGE_VAL} : Interval{size * h.lower, size * h.upper};
}

Moments OverlappingCommittee::in_orthonormal_fields(const Moments& moments, Node shared) const {
  // The differences are those of the x_i. The mean sector's field is u = a z_0 + b K^-1/2 sum x_i.
  const double a_square = size * overlap / mean_variance();
  const double b = std::sqrt((1 - overlap) / mean_variance());
  const double shift = std::sqrt(a_square * size) * shared.x;
  const double mean_change =
      a_square * (size * (shared.x * shared.x - 1) * moments[mass] - moments[square] - moments[cross]) +
      2 * shift * b * moments[linear];
  return {shared.weight * moments[mass], shared.weight * (shift * moments[mass] + b * moments[linear]),
          shared.weight * (moments[square] + mean_change / size),
          shared.weight * (moments[cross] + mean_change * (size - 1) / size)};
}

OverlappingCommittee make_overlapping_committee(const Committee& committee, double overlap) {
  OverlappingCommittee result{committee, overlap};
  const Unit& unit = committee.unit;
  Interval core{HUGE_VAL, -HUGE_VAL};
  constexpr int exact_level = 4;
  const double negligible = unit.has_remote_variance ? negligible_in_remote_moments : negligible_in_moments;
  for (const Node& shared : shorter_rule(result, negligible, 1, exact_level)) {
    const Spread field = result.field_given(shared.x);
    const double rarity = std::exp(shared.x * shared.x / 2);
    const Spread value =
        spread_of(unit_atoms(unit, field, std::min(negligible * rarity, negligible_in_core), 1.5));
    result.covariance += shared.weight * std::pow(value.mean - unit.mean, 2);
    if (negligible_in_core * rarity > 0.1) continue;
    const Interval lone = range_of(unit_atoms(unit, field, negligible_in_core * rarity, HUGE_VAL));
    const double bulk = std::sqrt(bulk_deviations * bulk_deviations - shared.x * shared.x) *
                        std::sqrt(committee.size) * std::hypot(value.deviation, committee.noise);
    const double others = (committee.size - 1) * value.mean;
    core = {std::min(core.lower, others + lone.lower - bulk),
            std::max(core.upper, others + lone.upper + bulk)};
  }
  const Interval bulk = result.sum_spread().within(1);  // for an h that does not vary
  const Interval hull = result.sum_hull();
  result.sum_core = {std::max(std::min(core.lower, bulk.lower), hull.lower),
                     std::min(std::max(core.upper, bulk.upper), hull.upper)};
  return result;
}

std::vector<Node> even_shared_rule(const OverlappingCommittee& committee, double negligible, int level) {
  const double step = even_step(committee, level);
  const double steps = reach_for(negligible) / step;
  if (2 * steps > most_shared_nodes) {
    throw ComputeError(
        fmt::format("at K = {}, a teacher overlap of {} is too near 1 for any weight but a smooth one that "
                    "varies no faster than the output's law",
                    committee.size, committee.overlap));
  }
  std::vector<Node> rule;
  for (auto i = -static_cast<int>(steps); i <= steps; ++i)
    rule.push_back({i * step, step * normal_density(i * step)});
  return rule;
}

std::vector<Node> gentle_shared_rule(const OverlappingCommittee& committee, double negligible, int level) {
  return shorter_rule(committee, negligible, 1 + level + level * level / 4, level);
}

}  // namespace rhochi::detail
