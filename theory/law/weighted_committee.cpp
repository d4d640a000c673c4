#include "theory/law/weighted_committee.hpp"

#include <algorithm>

#include "theory/law/grid_law.hpp"
#include "theory/law/small_values.hpp"

namespace rhochi::detail {
namespace {

/// The atoms of a discrete output are each a node, if the channel then has no more numbers than this.
constexpr double most_listed_entries = 2e6;

}  // namespace

double WeightedCommittee::weight_norm() const {
  double norm = 0;
  for (const UnitGroup& group : groups) norm = std::hypot(norm, std::sqrt(group.size()) * group.weight);
  return norm;
}

Spread WeightedCommittee::sum_spread() const {
  double total = 0;
  for (const UnitGroup& group : groups) total += group.size() * group.weight;
  return {total * unit.mean, std::hypot(weight_norm() * unit.scale(), sum_noise())};
}

Interval WeightedCommittee::sum_hull() const {
  if (noise > 0) return {-HUGE_VAL, HUGE_VAL};
  Interval hull;
  for (const UnitGroup& group : groups) {
    const Interval part = scaled(unit.values, group.size() * group.weight).hull();
    hull = {hull.lower + part.lower, hull.upper + part.upper};
  }
  return hull;
}

Committee WeightedCommittee::with_largest_weight() const {
  return {weighted_unit(unit, groups[0].weight), size, noise};
}

double WeightedCommittee::column_count() const {
  const auto count = static_cast<double>(groups.size());
  return 1 + 3 * count + count * (count - 1) / 2;
}

WeightedCommittee make_weighted_committee(Unit unit, const std::vector<double>& weights, double noise) {
  WeightedCommittee committee{std::move(unit), {}, static_cast<int>(weights.size()), noise};
  std::vector<UnitGroup>& groups = committee.groups;
  for (int i = 0; i < committee.size; ++i) {
    const auto found = std::ranges::find(groups, weights[i], &UnitGroup::weight);
    (found == groups.end() ? groups.emplace_back(UnitGroup{weights[i]}) : *found).members.push_back(i);
  }
  std::ranges::stable_sort(groups, std::greater<>(),
                           [](const UnitGroup& group) { return std::abs(group.weight); });
  return committee;
}

ValueSet output_values(const WeightedCommittee& committee) {
  if (committee.noise > 0) return {.intervals = {{-HUGE_VAL, HUGE_VAL}}};
  std::vector<ValueSet> parts;
  parts.reserve(committee.groups.size());
  for (const UnitGroup& group : committee.groups)
    parts.push_back(scaled(sums_of(committee.unit.values, group.size()), group.weight));
  const auto most_listed = static_cast<std::size_t>(most_listed_entries / committee.column_count());
  return outputs_of_sums(sums_of(parts, most_listed), committee.size);
}

Domain output_domain(const WeightedCommittee& committee, const ValueSet& outputs) {
  const Unit& unit = committee.unit;
  const double root = std::sqrt(committee.size);
  const auto [lowest, highest] = std::ranges::minmax(unit.activations_at(unit.rule(lone_unit_reach, 1)));
  Interval lone;
  for (const UnitGroup& group : committee.groups) {
    const auto [low, high] =
        std::minmax({group.weight * (lowest - unit.mean), group.weight * (highest - unit.mean)});
    lone = {std::min(lone.lower, low), std::max(lone.upper, high)};
  }
  const Spread sum = committee.sum_spread();
  const Interval bulk = sum.within(bulk_deviations);
  const Interval whole = outputs.hull();
  return {.whole = whole,
          .core = {std::max(whole.lower, (bulk.lower + lone.lower) / root),
                   std::min(whole.upper, (bulk.upper + lone.upper) / root)},
          .centre = sum.mean / root,
          .scale = sum.deviation / root,
          .least_scale = least_output_scale(committee.with_largest_weight())};
}

}  // namespace rhochi::detail
