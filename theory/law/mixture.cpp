#include "theory/law/mixture.hpp"

#include <algorithm>
#include <map>

#include "theory/interruption.hpp"
#include "theory/law/sum_law.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t untidy_atoms = 20000;
/// A singular point of the mixture is one of so many of its laws. Others are where one law was cut off.
constexpr int least_sharing_laws = 3;

/// Adds the weights that the source gives to the target's nodes, in coordinates that lose no digits.
void add_common_part(const Panel& source, Panel& target) {
  const LegendreRule& rule = legendre();
  const double left = std::max(source.left, target.left);
  const double length = std::min(source.right(), target.right()) - left;
  if (length <= 0) return;
  const bool is_whole = left == source.left && source.right() <= target.right();
  for (int i = 0; i < panel_order; ++i) {
    Moments moments = source.at_node(i);
    if (!is_whole) {
      const PanelValues basis = lagrange_basis((left - source.left + length * rule.node[i]) / source.width);
      for (int c = 0; c < moment_count; ++c) moments[c] = dot(basis, source.density[c]);
    }
    if (moments[mass] <= 0) continue;  // a dip of the polynomial, where the density vanishes
    for (double& moment : moments) moment *= length * rule.weight[i];
    spread(rule, (left - target.left + length * rule.node[i]) / target.width, moments, target.density);
  }
}

void weights_to_density(Panel& panel) {
  for (PanelValues& moment : panel.density) {
    for (int i = 0; i < panel_order; ++i) moment[i] /= panel.width * legendre().weight[i];
  }
}

}  // namespace

Projection::Projection(std::vector<double> edges, double slack) {
  edges.insert(edges.begin(), edges.front() - slack);
  edges.push_back(edges.back() + slack);
  for (std::size_t i = 1; i < edges.size(); ++i) panels_.push_back({edges[i - 1], edges[i] - edges[i - 1]});
}

std::size_t Projection::inner_panel_at(double x) const {
  return std::ranges::upper_bound(panels_.begin() + 2, panels_.end() - 1, x, {}, &Panel::left) -
         panels_.begin() - 1;
}

bool Projection::is_in_one_panel(Interval range) const {
  return inner_panel_at(range.lower) == inner_panel_at(range.upper);
}

void Projection::add(const Atom& atom, double factor) {
  Panel& panel = panels_[inner_panel_at(atom.x)];
  Moments moments{};
  add_scaled(moments, atom.moments, factor);
  spread(legendre(), (atom.x - panel.left) / panel.width, moments, panel.density);
}

void Projection::add(const Grid& grid) {
  for (std::size_t i = 0; i < grid.size(); ++i) add(Atom{grid.point(i), grid.moments(i)});
}

void Projection::add(const std::vector<Panel>& density) {
  for (const Panel& source : density) {
    for (auto target = std::ranges::upper_bound(panels_, source.left, {}, &Panel::right);
         target != panels_.end() && target->left < source.right(); ++target)
      add_common_part(source, *target);
  }
}

std::vector<Panel> Projection::panels(double negligible) const {
  std::vector<Panel> kept;
  for (const Panel& panel : panels_) {
    if (largest_magnitude(panel.density[mass]) > negligible) weights_to_density(kept.emplace_back(panel));
  }
  return kept;
}

void Mixture::add(Law law) {
  atoms_.insert(atoms_.end(), law.atoms.begin(), law.atoms.end());
  if (atoms_.size() > 2 * tidy_count_ + untidy_atoms) {
    tidy_atoms(atoms_, spread_.deviation, 0);
    tidy_count_ = atoms_.size();
  }
  if (!law.panels.empty()) densities_.push_back({{}, std::move(law.panels), std::move(law.singularities)});
}

Law Mixture::law(const Fineness& fineness) const {
  Law sum{.atoms = atoms_, .mean = spread_.mean, .deviation = spread_.deviation};
  tidy_atoms(sum.atoms, fineness.atom_scale(spread_.deviation), fineness.negligible);
  if (densities_.empty()) return sum;
  Interval support{HUGE_VAL, -HUGE_VAL};
  std::map<double, int> sharing;
  for (const Law& part : densities_) {
    support = {std::min(support.lower, part.support().lower), std::max(support.upper, part.support().upper)};
    for (const Singularity& point : part.singularities) {
      if (++sharing[point.x] == least_sharing_laws)
        sum.singularities.push_back({point.x, point.order, 1, point.blur});
    }
  }
  fit_density(sum, support, fineness, [&](Panel& target) {
    StopScope::check();
    for (const Law& part : densities_) {
      if (part.panels.front().left >= target.right() || part.panels.back().right() <= target.left) continue;
      for (auto source = part.panel_from(target.left);
           source != part.panels.end() && source->left < target.right(); ++source)
        add_common_part(*source, target);
    }
    weights_to_density(target);
  });
  return sum;
}

}  // namespace rhochi::detail
