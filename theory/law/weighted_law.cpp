#include "theory/law/weighted_law.hpp"

#include <algorithm>

#include "theory/interruption.hpp"
#include "theory/law/small_values.hpp"
#include "theory/law/sum_law.hpp"

namespace rhochi::detail {
namespace {

constexpr double grid_reach = 11;        // in deviations of S: what is left of a grid once it is trimmed
constexpr double most_grid_work = 1e10;  // points squared, times columns: about a second
constexpr double most_smooth_work =
    6e9;  // the same at level 0 of a density, whose later levels cannot be left out
constexpr double smooth_height = 1e-14;  // of the transform that a grid leaves out: the rounding of a density
constexpr double least_bandwidth = 8;    // a Gaussian's at that height, times its deviation

template <class Part>
struct Joined {
  Part law;
  std::vector<Weighting> weightings;
};

template <class Part>
Joined<Part> join(const Joined<Part>& a, const Joined<Part>& b, const auto& convolve_parts) {
  StopScope::check();
  std::vector<Product> products;
  std::vector<Weighting> weightings;
  const auto add = [&](int first, int second, const Weighting& weighting) {
    products.push_back({static_cast<int>(products.size()), first, second});
    weightings.push_back(weighting);
  };
  for (int i = 0; i < std::ssize(a.weightings); ++i) add(i, mass, a.weightings[i]);
  for (int j = 1; j < std::ssize(b.weightings); ++j) {
    add(mass, j, b.weightings[j]);
    for (int i = 0; i < std::ssize(a.weightings) && b.weightings[j].moment == linear; ++i) {
      if (a.weightings[i].moment == linear) add(i, j, {cross, b.weightings[j].group, a.weightings[i].group});
    }
  }
  return {convolve_parts(a.law, b.law, products), std::move(weightings)};
}

/// Of the groups from `first` up to `end`. A chain adds one group at a time, which suits atoms: their pairs
/// far outnumber their sums.
template <class Part>
Joined<Part> join_groups(int first, int end, bool is_chain, const auto& law_of, const auto& convolve_parts) {
  if (end - first == 1) return {law_of(first), {{}, {linear, first}, {square, first}, {cross, first}}};
  const int middle = is_chain ? end - 1 : (first + end) / 2;
  return join(join_groups<Part>(first, middle, is_chain, law_of, convolve_parts),
              join_groups<Part>(middle, end, is_chain, law_of, convolve_parts), convolve_parts);
}

/// About the width of S's grid.
double grid_span(const WeightedCommittee& committee, int level) {
  const double lone = std::abs(committee.groups[0].weight) *
                      range_of(unit_atoms(committee.unit, {}, compression_cutoff(level), 2)).width();
  return std::min(2 * grid_reach * committee.sum_spread().deviation + lone, committee.sum_hull().width());
}

Interval affordable_bandwidths(const WeightedCommittee& committee) {
  const double finest_step = grid_span(committee, 0) / std::sqrt(most_smooth_work / committee.column_count());
  return {least_bandwidth / committee.sum_spread().deviation, density_step(finest_step, 0)};
}

std::vector<LikeUnits> terms_of(const WeightedCommittee& committee) {
  std::vector<LikeUnits> terms;
  terms.reserve(committee.groups.size());
  for (const UnitGroup& group : committee.groups) terms.push_back({group.weight, group.size()});
  return terms;
}

Joined<Grid> weighted_grid(const WeightedCommittee& committee, double step, int level) {
  const double negligible = compression_cutoff(level);
  const auto grid_of_group = [&](int index) {
    const UnitGroup& group = committee.groups[index];
    if (group.weight == 0) return Grid{.step = step};
    return sum_grid(weighted_unit(committee.unit, group.weight), {}, group.size(), step, negligible, level);
  };
  Joined<Grid> sum = join_groups<Grid>(0, static_cast<int>(committee.groups.size()), false, grid_of_group,
                                       [=](const Grid& a, const Grid& b, std::span<const Product> products) {
                                         return convolve(a, b, products, negligible);
                                       });
  sum.law = with_noise(sum.law, committee.sum_noise(), negligible);
  return sum;
}

}  // namespace

std::optional<WeightedNodes> gentle_nodes(const WeightedCommittee& committee, int level) {
  const Interval hull = committee.sum_hull();
  const double width = gentle_width(committee.sum_spread().deviation, hull, level);
  if (std::pow(grid_span(committee, level) / gentle_step(width), 2) * committee.column_count() >
      most_grid_work)
    return std::nullopt;
  auto [grid, weightings] = weighted_grid(committee, gentle_step(width), level);
  return WeightedNodes{projected_nodes(grid, hull, width), std::move(weightings)};
}

std::optional<double> bandwidth_of(const WeightedCommittee& committee) {
  return bandwidth_of(Envelope(unit_atoms(committee.unit, {}, compression_cutoff(0), 0.25)),
                      terms_of(committee), committee.sum_noise(), smooth_height,
                      affordable_bandwidths(committee));
}

Blurring blurring_of(const WeightedCommittee& committee) {
  return blurring_of(unit_law(committee.unit, fineness_at(0, committee.unit.scale())).atoms,
                     terms_of(committee), committee.sum_noise(), committee.sum_spread().deviation,
                     affordable_bandwidths(committee));
}

WeightedNodes smooth_nodes(const WeightedCommittee& committee, double bandwidth,
                           const std::vector<double>& breaks, int level) {
  auto [grid, weightings] = weighted_grid(committee, density_step(bandwidth, level), level);
  return {density_nodes(grid, committee.sum_hull(), breaks), std::move(weightings)};
}

Fineness fineness_for(const WeightedCommittee& committee, int level) {
  double smallest = committee.noise > 0 ? committee.sum_noise() : HUGE_VAL;
  for (const UnitGroup& group : committee.groups) {
    if (group.weight != 0) smallest = std::min(smallest, std::abs(group.weight) * committee.unit.scale());
  }
  return with_small_values(
      fineness_for(std::abs(committee.groups[0].weight) * committee.unit.scale(), smallest, level),
      committee.with_largest_weight(), level);
}

WeightedNodes fitted_nodes(const WeightedCommittee& committee, const Fineness& fineness,
                           const std::vector<double>& breaks) {
  const auto law_of_group = [&](int index) {
    const UnitGroup& group = committee.groups[index];
    if (group.weight == 0) return column_law({.atoms = {{0, {1, 0, 0, 0}}}});
    return column_law(
        power_of(unit_law(weighted_unit(committee.unit, group.weight), fineness), group.size(), fineness));
  };
  const auto convolve_laws = [&](const ColumnLaw& a, const ColumnLaw& b, std::span<const Product> products) {
    return convolve(a, b, products, fineness);
  };
  Joined<ColumnLaw> sum =
      join_groups<ColumnLaw>(0, static_cast<int>(committee.groups.size()),
                             committee.unit.values.is_discrete(), law_of_group, convolve_laws);
  if (committee.noise > 0)
    sum = join(sum, {column_law(noise_law(committee.sum_noise(), fineness)), {{}}}, convolve_laws);
  return {density_nodes(std::move(sum.law), breaks), std::move(sum.weightings)};
}

}  // namespace rhochi::detail
