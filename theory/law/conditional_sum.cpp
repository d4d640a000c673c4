#include "theory/law/conditional_sum.hpp"

#include <algorithm>
#include <utility>

#include "theory/interruption.hpp"
#include "theory/law/bandwidth.hpp"
#include "theory/law/small_values.hpp"
#include "theory/law/sum_law.hpp"

namespace rhochi::detail {
namespace {

constexpr double conditional_reach = 10;      // in deviations of S given z_0: what is left of a trimmed grid
constexpr double most_smooth_points = 900;    // at level 0; with more, fitting the density is quicker
constexpr double conditional_height = 1e-12;  // of the transform that a grid leaves out
constexpr double gaussian_bandwidth = 7.4;    // at that height, times the deviation
constexpr double coarse_steps = 32;           // across one unit's values, in a grid that only keeps moments

/// Where the density of z_0 is below this share of its peak, a fit may be worse in proportion, up to a limit.
constexpr double rare_shared_field = 1e-4;
constexpr double most_loosening = 250;
constexpr double saturated_share = 0.01;  // of a unit's probability, in its last indivisible panel

/// Where h saturates, most of a unit can lie within one step of the lattice. Sums of such steps would be
/// followed kink by kink, so that panel is convolved as an atom.
Law saturated_power(Law unit, int count, const Fineness& fineness) {
  if (!unit.atoms.empty() || unit.panels.empty()) return power_of(unit, count, fineness);
  const auto heaviest = std::ranges::max_element(unit.panels, {}, &Panel::probability);
  const bool is_lowest = heaviest == unit.panels.begin();
  if (!fineness.is_indivisible(*heaviest) || heaviest->probability() < saturated_share ||
      (!is_lowest && heaviest + 1 != unit.panels.end()))
    return power_of(unit, count, fineness);
  const double end = is_lowest ? heaviest->left : heaviest->right();
  unit.atoms = {{end, {}, end}};
  add_scaled(unit.atoms[0].moments, heaviest->at_node(0), heaviest->width);
  unit.panels.erase(heaviest);
  Law sum = power_of(unit, count, fineness);
  for (const Atom& atom : std::exchange(sum.atoms, {})) {
    Panel panel{atom.on_lattice - (is_lowest ? fineness.lattice : 0), fineness.lattice};
    for (int c = 0; c < moment_count; ++c) panel.density[c].fill(atom.moments[c] / panel.width);
    sum.panels.insert(is_lowest ? sum.panels.begin() : sum.panels.end(), panel);
  }
  return sum;
}

}  // namespace

Fineness fineness_for(const OverlappingCommittee& committee, int level) {
  Fineness fineness =
      with_small_values(fineness_for(static_cast<const Committee&>(committee), level), committee, level);
  fineness.negligible =
      1e-24 * std::pow(1e-2, level);  // less deep than for orthogonal units, as z_0 multiplies the cost
  return fineness;
}

ConditionalSum::ConditionalSum(const OverlappingCommittee& committee, Node shared, int level)
    : committee_(committee),
      shared_(shared),
      level_(level),
      field_(committee.field_given(shared.x)),
      fineness_(fineness_for(committee, level)) {
  StopScope::check();
  const double rarity = std::exp(shared.x * shared.x / 2);
  fineness_.negligible = std::min(fineness_.negligible * rarity, largest_negligible);
  fineness_.tolerance *= std::clamp(rare_shared_field * rarity, 1.0, most_loosening);
  atoms_ = unit_atoms(committee.unit, field_, fineness_.negligible, 1);
  value_ = spread_of(atoms_);
  value_.deviation = std::max(value_.deviation, fineness_.lattice);
}

double ConditionalSum::span() const {
  return std::min(2 * conditional_reach * deviation() + range_of(atoms_).width(),
                  committee_.sum_hull().width());
}

Grid ConditionalSum::grid(double step) const {
  const double negligible = fineness_.negligible;
  return with_noise(sum_grid(committee_.unit, field_, committee_.size, step, negligible, level_),
                    committee_.sum_noise(), negligible);
}

Grid ConditionalSum::weighted(Grid grid) const {
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const Moments moments = committee_.in_orthonormal_fields(grid.moments(i), shared_);
    for (int c = 0; c < moment_count; ++c) grid.columns[c][i] = moments[c];
  }
  return grid;
}

bool ConditionalSum::add_if_narrow(Projection& projection, Mixture& rest) const {
  const Spread sum{committee_.size * value_.mean, deviation()};
  if (!projection.is_in_one_panel(sum.within(conditional_reach / 2))) return false;
  if (committee_.noise == 0 && committee_.unit.values.is_discrete()) return false;
  Grid coarse = grid(std::max(deviation() / 2, range_of(atoms_).width() / coarse_steps));
  if (!projection.is_in_one_panel(coarse.span())) return false;
  projection.add(weighted(std::move(coarse)));
  if (!has_atom()) return true;
  Law atoms = power_of(
      {.atoms = unit_law(committee_.unit, field_, value_, fineness_).atoms, .deviation = value_.deviation},
      committee_.size, fineness_);
  for (Atom& atom : atoms.atoms) {
    atom.moments = committee_.in_orthonormal_fields(atom.moments, shared_);
    projection.add(atom, -1);
  }
  rest.add(std::move(atoms));
  return true;
}

std::optional<Law> ConditionalSum::smooth_law(OverlapLaw& account) const {
  const std::optional<double> bandwidth = bandwidth_of(
      Envelope(atoms_), std::array{LikeUnits{1, committee_.size}}, committee_.sum_noise(), conditional_height,
      {gaussian_bandwidth / deviation(),
       density_step(std::max(span() / most_smooth_points, fineness_.lattice), 0)});
  if (!bandwidth) return std::nullopt;
  const Grid sum = grid(density_step(*bandwidth, level_));
  const auto [edges, unseen] = density_panels(sum, committee_.sum_hull());
  account.unseen += shared_.weight * unseen;
  Law law;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    Panel& panel = law.panels.emplace_back(Panel{edges[i - 1], edges[i] - edges[i - 1]});
    const Columns densities = densities_at(sum, nodes_on(edges[i - 1], edges[i]));
    for (int c = 0; c < moment_count; ++c) std::ranges::copy(densities[c], panel.density[c].begin());
  }
  return weighted(std::move(law), account);
}

Law ConditionalSum::fitted_law(OverlapLaw& account) const {
  return weighted(
      saturated_power(unit_law(committee_.unit, field_, value_, fineness_), committee_.size, fineness_),
      account);
}

double ConditionalSum::deviation() const {
  return std::sqrt(committee_.size) * std::hypot(value_.deviation, committee_.noise);
}

bool ConditionalSum::has_atom() const {
  if (committee_.noise > 0 || committee_.unit.values.points.empty()) return false;
  return std::pow(flat_share(atoms_), committee_.size) > fineness_.negligible;
}

Law ConditionalSum::weighted(Law law, OverlapLaw& account) const {
  const double probability = law.probability();
  account.lost += shared_.weight * std::abs(probability - 1);
  account.is_fitted = account.is_fitted || !law.panels.empty();
  const Node shared{shared_.x, probability > 0 ? shared_.weight / probability : 0};
  for (Atom& atom : law.atoms) atom.moments = committee_.in_orthonormal_fields(atom.moments, shared);
  for (Panel& panel : law.panels) {
    for (int i = 0; i < panel_order; ++i) {
      const Moments moments = committee_.in_orthonormal_fields(panel.at_node(i), shared);
      for (int c = 0; c < moment_count; ++c) panel.density[c][i] = moments[c];
    }
  }
  return law;
}

}  // namespace rhochi::detail
