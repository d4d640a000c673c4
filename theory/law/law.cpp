#include "theory/law/law.hpp"

#include <algorithm>
#include <deque>

namespace rhochi::detail {
namespace {

// Past these, noise is being followed. The levels then disagree, and the result says so.
constexpr std::size_t max_refinements = 3000;
/// A wide panel of a density that is a polynomial, as for erf(x/sqrt(2)), leaves mere rounding in the tails
/// of the next convolution. So after this many refinements, a misfit of `bulk_rounding` is let pass.
constexpr std::size_t ordinary_refinements = 100;
constexpr double bulk_rounding = 1e-14;  // of a density in the bulk
constexpr std::size_t max_singularities = 400;
constexpr double harmless_order = 3.9;     // halving copes with a singularity this mild
constexpr double narrow = 1e-3;            // in standard deviations: the least window of F that is likely
constexpr double even_mesh_reach = 14;     // in standard deviations; beyond, the first mesh doubles its steps
constexpr int blur_edges = 5;              // on each side of a blurred singularity, out to where it is gone
constexpr double largest_rounding = 1e-3;  // of a panel's width: more is no excuse for a misfit
// Densities, times the standard deviation.
constexpr double least_sharp_density = 1e-4;  // a narrow panel with less is in a tail, and no sign of a peak
constexpr double least_peak_density = 100;

std::vector<double> first_mesh(const Law& law, Interval support, const Fineness& fineness) {
  std::vector<double> edges{law.mean};
  const double step = fineness.mesh_step * law.deviation;
  for (double distance = step; distance < support.width();
       distance += distance < even_mesh_reach * law.deviation ? step : distance) {
    edges.insert(edges.end(), {law.mean - distance, law.mean + distance});
  }
  for (const Singularity& point : law.singularities) {
    if (point.blur == 0) edges.push_back(point.x);
    if (point.blur == 0 || point.blur > law.deviation / 2) continue;
    // On a grid that neighbouring points share.
    const double spacing = 2 * fineness.mesh_step * point.blur;
    for (int i = -blur_edges; i <= blur_edges; ++i)
      edges.push_back((std::round(point.x / spacing) + i) * spacing);
  }
  std::erase_if(edges, [&](double x) { return !support.contains(x); });
  edges.insert(edges.end(), {support.lower, support.upper});
  for (double& edge : edges) edge = fineness.snap(edge);
  return tidy_edges(std::move(edges));
}

bool is_accurate(const Panel& panel, double deviation, const Fineness& fineness, bool is_noisy) {
  const double density = largest_magnitude(panel.density[mass]);
  if (density == 0) return true;
  // A narrow panel may be as wrong, in probability, as one of the width that a window of F is likely to have.
  const double probability = std::max(density * panel.width, std::min(density * narrow * deviation, narrow));
  const double rounding =
      density * std::min(fineness.rounding * std::max(std::abs(panel.left), std::abs(panel.right())),
                         largest_rounding * panel.width) +
      (is_noisy ? bulk_rounding * panel.width / deviation : 0);
  return std::ranges::all_of(panel.density, [&](const PanelValues& moment) {
    const double misfit = legendre_tail(moment) / (1 + largest_magnitude(moment) / density);
    return misfit * panel.width <= fineness.tolerance * probability + 10 * fineness.negligible + rounding;
  });
}

/// Towards a singular end panels shrink fourfold, which one polynomial still follows.
double split_point(const Panel& panel, const Law& law, const Fineness& fineness) {
  const auto is_singular = [&](double x) {
    const auto found = std::ranges::lower_bound(law.singularities, x, {}, &Singularity::x);
    return found != law.singularities.end() && found->x == x && found->blur == 0;
  };
  const double share = 0.5 - 0.25 * is_singular(panel.left) + 0.25 * is_singular(panel.right());
  return std::clamp(fineness.snap(panel.left + share * panel.width), panel.left + fineness.lattice,
                    panel.right() - fineness.lattice);
}

void merge_singularities(std::vector<Singularity>& points, const Fineness& fineness) {
  for (Singularity& point : points) point.x = fineness.snap(point.x);
  std::ranges::sort(points, {}, [](const Singularity& p) { return std::pair(p.x, p.order); });
  std::vector<Singularity> merged;
  for (const Singularity& point : points) {
    if (merged.empty() || merged.back().x != point.x) {
      merged.push_back(point);
    } else if (point.order == merged.back().order) {
      merged.back().probability = std::min(merged.back().probability + point.probability, 1.0);
    }
  }
  points = std::move(merged);
}

void trim_tails(std::vector<Panel>& panels, double negligible) {
  std::erase_if(panels, [](const Panel& panel) { return largest_magnitude(panel.density[mass]) == 0; });
  const auto matters = [=](const Panel& panel) {
    return largest_magnitude(panel.density[mass]) * panel.width > negligible;
  };
  panels.erase(std::find_if(panels.rbegin(), panels.rend(), matters).base(), panels.end());
  panels.erase(panels.begin(), std::ranges::find_if(panels, matters));
}

/// Drops the singularities that have become mild, and adds the peaks that the refinement ran into.
void review_singularities(Law& law, const Fineness& fineness) {
  const auto is_sharp_at = [&](double x) {
    const auto panel = law.panel_from(x - fineness.lattice / 2);
    const auto is_sharp = [&](const Panel& p) {
      return p.width < narrow * law.deviation &&
             p.probability() > least_sharp_density * p.width / law.deviation;
    };
    return panel != law.panels.end() &&
           (is_sharp(*panel) || (panel + 1 != law.panels.end() && is_sharp(panel[1])));
  };
  std::erase_if(law.singularities, [&](const Singularity& point) {
    if (law.panels.empty() || point.x < law.panels.front().left || point.x > law.panels.back().right())
      return true;
    const auto panel = law.panel_from(point.x - fineness.lattice / 2);
    const double density = panel == law.panels.end() ? 0 : panel->probability() / panel->width;
    const bool is_faint = fineness.faint > 0 && point.probability < fineness.faint * density * law.deviation;
    return (point.order > harmless_order || is_faint) && !is_sharp_at(point.x);
  });
  const std::vector<Singularity> known = law.singularities;
  for (std::size_t i = 1; i + 1 < law.panels.size(); ++i) {
    const Panel& panel = law.panels[i];
    const bool is_dip = panel.width < law.panels[i - 1].width && panel.width <= law.panels[i + 1].width;
    const auto is_near = [&](const Singularity& p) { return std::abs(p.x - panel.left) < 8 * panel.width; };
    if (is_dip && panel.probability() > least_peak_density * panel.width / law.deviation &&
        std::ranges::none_of(known, is_near)) {
      law.singularities.push_back({panel.right(), 0.5});
    }
  }
  if (law.singularities.size() > max_singularities) {
    std::ranges::stable_sort(law.singularities, {}, &Singularity::order);
    law.singularities.resize(max_singularities);
  }
  merge_singularities(law.singularities, fineness);
}

}  // namespace

Moments Panel::at(double x) const {
  const PanelValues basis = lagrange_basis((x - left) / width);
  return {dot(basis, density[mass]), dot(basis, density[linear]), dot(basis, density[square]),
          dot(basis, density[cross])};
}

double Law::probability() const {
  double sum = 0;
  for (const Atom& atom : atoms) sum += atom.moments[mass];
  for (const Panel& panel : panels) sum += panel.probability();
  return sum;
}

Interval Law::support() const {
  Interval all{HUGE_VAL, -HUGE_VAL};
  if (!atoms.empty()) all = {atoms.front().on_lattice, atoms.back().on_lattice};
  if (!panels.empty())
    all = {std::min(all.lower, panels.front().left), std::max(all.upper, panels.back().right())};
  return all;
}

std::vector<Panel>::const_iterator Law::panel_from(double x) const {
  return std::ranges::upper_bound(panels, x, {}, &Panel::right);
}

bool Fineness::is_indivisible(const Panel& panel) const {
  return panel.width < std::max(1.5 * lattice, least_relative_width * std::abs(panel.left));
}

Fineness fineness_at(int level, double scale) {
  // Level 1 meets the default tolerance of 1e-6. Each level also refines what no misfit steers, and moves the
  // first mesh, so that two levels share no error.
  constexpr double first_tolerance = 2e-5;
  constexpr double first_negligible = 1e-26;  // an output this rare gives no outlier below alpha = 1e20
  constexpr int first_lattice_bits = 27;      // at level 3, sums of 10000 units still fit a double's 53
  constexpr double faint_share = 1e-4;        // the singularities of the next orders are stronger
  const double tolerance = first_tolerance * std::pow(0.02, level);
  return {.tolerance = tolerance,
          .lattice = std::ldexp(1.0, std::ilogb(scale) - (first_lattice_bits + 4 * level)),
          .negligible = first_negligible * std::pow(1e-6, level),
          .mesh_step = 1.9 / (1 + 0.23 * level),
          .faint = faint_share * tolerance};
}

void fit_density(Law& law, Interval support, const Fineness& fineness, const DensityFit& fit) {
  merge_singularities(law.singularities, fineness);
  const std::vector<double> edges = first_mesh(law, support, fineness);
  std::deque<Interval> open;
  for (std::size_t i = 1; i < edges.size(); ++i) open.push_back({edges[i - 1], edges[i]});
  for (std::size_t refinements = 0; !open.empty(); open.pop_front()) {
    const Interval span = open.front();
    Panel panel{span.lower, span.width()};
    fit(panel);
    if (fineness.is_indivisible(panel)) {
      for (PanelValues& moment : panel.density) moment.fill(dot(legendre().weight, moment));
    } else if (!is_accurate(panel, law.deviation, fineness,
                            refinements > ordinary_refinements + edges.size()) &&
               ++refinements < max_refinements + 4 * edges.size()) {
      const double middle = split_point(panel, law, fineness);
      open.insert(open.end(), {{span.lower, middle}, {middle, span.upper}});
      continue;
    }
    law.panels.push_back(panel);
  }
  std::ranges::sort(law.panels, {}, &Panel::left);
  trim_tails(law.panels, fineness.negligible);
  review_singularities(law, fineness);
}

void tidy_atoms(std::vector<Atom>& atoms, double scale, double negligible) {
  std::ranges::sort(atoms, {}, &Atom::x);
  std::vector<Atom> joined;
  for (const Atom& atom : atoms) {
    const double rounding = value_rounding * std::max(scale, std::abs(atom.x));
    if (!joined.empty() && atom.x - joined.back().x < rounding) {
      add_scaled(joined.back().moments, atom.moments);
    } else {
      joined.push_back({std::abs(atom.x) < rounding ? 0 : atom.x, atom.moments, atom.on_lattice});
    }
  }
  std::erase_if(joined, [=](const Atom& atom) { return atom.moments[mass] <= negligible; });
  atoms = std::move(joined);
}

}  // namespace rhochi::detail
