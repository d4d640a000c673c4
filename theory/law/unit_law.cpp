// The law of h(y). A flat piece of h is an atom. Elsewhere each panel holds the Legendre projection of the
// density, integrated over the panel's preimage in y, so its mass is right even where the density is
// infinite.
#include <algorithm>

#include "theory/law/slope.hpp"
#include "theory/law/sum_law.hpp"

namespace rhochi::detail {
namespace {

constexpr double near_end = 0.01;              // in the scale of h
constexpr double projection_rounding = 3e-14;  // that of h, as the highest Legendre polynomial feels it

Interval lattice_range(const Slope& slope, const Fineness& fineness) {
  const double lower = fineness.snap(slope.range().lower);
  return {lower, std::max(fineness.snap(slope.range().upper), lower + fineness.lattice)};
}

void project(const Unit& unit, Spread field, const Slope& slope, Interval range, Panel& panel) {
  if (panel.left >= range.upper || panel.right() <= range.lower) return;
  const auto [from, to] =
      std::minmax({slope.preimage(panel.left <= range.lower ? -HUGE_VAL : panel.left),
                   slope.preimage(panel.right() >= range.upper ? HUGE_VAL : panel.right())});
  const std::vector<Node> rule = split_normal_rule(unit.edges({from, to}, 0.5, field));
  const std::vector<double> h = unit.activations_at(rule, field);
  for (std::size_t node = 0; node < rule.size(); ++node) {
    const PanelValues basis = lagrange_basis(std::clamp((h[node] - panel.left) / panel.width, 0.0, 1.0));
    const Moments moments = unit_moments(rule[node].x, rule[node].weight / panel.width);
    for (int i = 0; i < panel_order; ++i) {
      const double share = basis[i] / legendre().weight[i];
      for (int c = 0; c < moment_count; ++c) panel.density[c][i] += moments[c] * share;
    }
  }
}

/// Where a narrow field falls, an h that saturates can be flat by rounding alone.
bool is_atom(const Unit& unit, double value) {
  return std::ranges::any_of(unit.values.points, [=](double point) {
    return std::abs(point - value) <= value_rounding * std::abs(value);
  });
}

}  // namespace

Atom atom_of(const Piece& piece, Spread field) {
  Atom atom{piece.start};
  const auto standard = [=](double y) { return (y - field.mean) / field.deviation; };
  for (const Node& node :
       split_normal_rule(tidy_edges({standard(piece.span.lower), standard(piece.span.upper)}, 0.5))) {
    add_scaled(atom.moments, unit_moments(node.x, node.weight));
  }
  return atom;
}

Law unit_law(const Unit& unit, const Fineness& fineness) {
  return unit_law(unit, {}, {unit.mean, unit.scale()}, fineness);
}

Law unit_law(const Unit& unit, Spread field, Spread value, const Fineness& fineness) {
  const double cutoff = std::sqrt(-2 * std::log(fineness.negligible));
  Law law{.mean = value.mean, .deviation = value.deviation};
  std::vector<Slope> slopes;
  Interval support{HUGE_VAL, -HUGE_VAL};
  for (const Piece& piece : pieces_of(unit.profile, field.within(cutoff))) {
    if (piece.is_flat && (field.deviation == 1 || is_atom(unit, piece.start))) {
      law.atoms.push_back(atom_of(piece, field));
      law.atoms.back().on_lattice = fineness.snap(piece.start);
      continue;
    }
    const Interval range = lattice_range(slopes.emplace_back(unit, piece), fineness);
    // An end that only rare fields come near, such as the cutoff's on an oscillating h, is as rare.
    const auto end_at = [&](double end, double inward) {
      const double y = slopes.back().preimage(end + inward * near_end * value.deviation);
      const double x = (y - field.mean) / field.deviation;
      return Singularity{end, 0.5, std::exp(-x * x / 2)};
    };
    law.singularities.insert(law.singularities.end(), {end_at(range.lower, 1), end_at(range.upper, -1)});
    support = {std::min(support.lower, range.lower), std::max(support.upper, range.upper)};
  }
  tidy_atoms(law.atoms, unit.usual_scale(), 0);
  if (slopes.empty()) return law;
  Fineness with_rounding = fineness;
  with_rounding.rounding = std::max(fineness.rounding, projection_rounding);
  with_rounding.negligible = std::max(fineness.negligible, unit.unresolved);
  fit_density(law, support, with_rounding, [&](Panel& panel) {
    for (const Slope& slope : slopes) project(unit, field, slope, lattice_range(slope, fineness), panel);
  });
  return law;
}

}  // namespace rhochi::detail
