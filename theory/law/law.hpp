// A law on the real line with its four moments: atoms, and a density that is a polynomial on each panel.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "theory/law/moments.hpp"
#include "theory/model/shape/profile.hpp"
#include "theory/numerics/gauss.hpp"

namespace rhochi::detail {

/// Two values of h, or of a sum of them, that differ by less than this share of their size are one.
inline constexpr double value_rounding = 1e-13;
/// A term of a convolution is dropped at this share of what is negligible, since thousands land in one place.
inline constexpr double negligible_term = 1e-4;

struct Atom {
  double x = 0;
  Moments moments = {};
  double on_lattice = 0;  ///< x as densities see it: the sum of its units' rounded values
};

struct Panel {
  double left = 0;
  double width = 0;
  MomentsOf<PanelValues> density = {};  ///< at the panel's Gauss nodes

  [[nodiscard]] double right() const { return left + width; }
  [[nodiscard]] double probability() const { return width * dot(legendre().weight, density[mass]); }
  [[nodiscard]] Moments at(double x) const;
  [[nodiscard]] Moments at_node(int i) const {
    return {density[0][i], density[1][i], density[2][i], density[3][i]};
  }
};

/// visit(x, moments) at the Gauss nodes of the panel's parts between the ascending `breaks`.
template <class Visit>
void for_each_node(const Panel& panel, const std::vector<double>& breaks, const Visit& visit) {
  const LegendreRule& rule = legendre();
  auto next = std::ranges::upper_bound(breaks, panel.left);
  for (double left = panel.left; left < panel.right();) {
    const double right = next != breaks.end() && *next < panel.right() ? *next++ : panel.right();
    if (right == left) continue;
    const bool is_whole = left == panel.left && right == panel.right();
    for (int i = 0; i < panel_order; ++i) {
      const double x = left + (right - left) * rule.node[i];
      Moments moments = is_whole ? panel.at_node(i) : panel.at(x);
      for (double& moment : moments) moment *= (right - left) * rule.weight[i];
      visit(x, moments);
    }
    left = right;
  }
}

/// A point where the density may be rough, like |x|^(order - 1). Orders add under convolution.
struct Singularity {
  double x = 0;
  double order = 0;
  double probability = 1;  ///< a bound on that of the part of the law that has this order
  double blur = 0;         ///< the width of a Gaussian that smooths it
};

struct Law {
  std::vector<Atom> atoms = {};                 ///< ascending
  std::vector<Panel> panels = {};               ///< ascending; the density is 0 between them
  std::vector<Singularity> singularities = {};  ///< of the density, ascending
  double mean = 0;
  double deviation = 0;

  [[nodiscard]] double probability() const;
  [[nodiscard]] Interval support() const;
  /// The first panel that ends after x.
  [[nodiscard]] std::vector<Panel>::const_iterator panel_from(double x) const;
};

/// How finely a density is followed.
struct Fineness {
  /// Relative to the local density, so that tails and narrow windows are as good as the bulk.
  double tolerance = 0;
  /// Every panel edge is a multiple of this power of two, so that sums of edges are exact. A panel this
  /// narrow has a constant density, which lets convolution conserve mass that no polynomial can follow.
  double lattice = 0;
  double negligible = 0;  ///< probability that is dropped from a tail
  double mesh_step = 0;   ///< of the first mesh, in standard deviations
  double faint = 0;       ///< a singularity below this share of the probability around it is not followed
  double rounding = 0;    ///< relative noise in the places of the probability that a fit collects
  double least_relative_width = 1e-15;   ///< of a panel that is far from 0 in steps of the lattice
  double largest_atom_scale = HUGE_VAL;  ///< small atoms stay apart even if rare ones make the deviation huge

  [[nodiscard]] double snap(double x) const { return std::round(x / lattice) * lattice; }
  /// The size whose rounding joins the atoms of a law with this deviation.
  [[nodiscard]] double atom_scale(double deviation) const { return std::min(deviation, largest_atom_scale); }
  /// Whether the panel is too narrow to split, and so has a constant density.
  [[nodiscard]] bool is_indivisible(const Panel& panel) const;
};

/// Levels count from 0. `scale` is the smallest standard deviation that will be convolved.
Fineness fineness_at(int level, double scale);

using DensityFit = std::function<void(Panel& panel)>;

/// Fills law.panels over `support`, given the law's mean, deviation and singularities. `fit` fills one panel.
/// Afterwards the singularities are those that still matter.
void fit_density(Law& law, Interval support, const Fineness& fineness, const DensityFit& fit);

/// Sorts, joins those that differ by rounding, and drops the negligible ones.
void tidy_atoms(std::vector<Atom>& atoms, double scale, double negligible);

}  // namespace rhochi::detail
