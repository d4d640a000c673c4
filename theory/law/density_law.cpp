// Convolves densities point by point: (a * b)(s) is a sum over overlapping pairs of panels, and one Gauss
// rule integrates each pair's product exactly. All terms are positive, so far tails keep their relative
// accuracy.
#include <fmt/format.h>

#include <algorithm>

#include "theory/law/sum_law.hpp"
#include "theory/model/errors.hpp"
#include "theory/numerics/doubling.hpp"
#include "theory/numerics/vectorised.hpp"

namespace rhochi::detail {
namespace {

// Either takes about a second for one convolution.
constexpr double max_atom_pairs = 1e7;
constexpr double max_panel_pairs = 1e7;

struct Polynomial {
  const Panel* panel = nullptr;
  MomentsOf<PanelValues> power = {};  ///< coefficients in 2u - 1
};

std::vector<Polynomial> polynomials_of(const Law& law) {
  std::vector<Polynomial> polynomials;
  for (const Panel& panel : law.panels) {
    Polynomial& polynomial = polynomials.emplace_back(Polynomial{&panel});
    for (int c = 0; c < moment_count; ++c) {
      polynomial.power[c] =
          multiply(legendre().to_powers, multiply(legendre().to_legendre, panel.density[c]));
    }
  }
  return polynomials;
}

[[gnu::always_inline]] inline void horner(const Polynomial& polynomial, const PanelValues& node, double start,
                                          double step, MomentsOf<PanelValues>& out) {
  const double scale = 2 / polynomial.panel->width;
  const auto& p = polynomial.power;
#pragma omp simd simdlen(8)
  for (int i = 0; i < panel_order; ++i) {
    const double z = (start + step * node[i]) * scale - 1;
    Moments v{};
#pragma GCC unroll 16
    for (int n = panel_order - 1; n >= 0; --n) {
      v = {v[0] * z + p[0][n], v[1] * z + p[1][n], v[2] * z + p[2][n], v[3] * z + p[3][n]};
    }
    out[0][i] = v[0], out[1][i] = v[1], out[2][i] = v[2], out[3][i] = v[3];
  }
}

/// Adds the integral of narrow(x) wide(offset - x), in coordinates that start at each panel's left edge.
RHOCHI_VECTORISED void add_overlap(const LegendreRule& rule, const Polynomial& narrow, const Polynomial& wide,
                                   double offset, double factor, MomentsOf<PanelValues>& sum) {
  const double from = std::max(0.0, offset - wide.panel->width);
  const double length = std::min(narrow.panel->width, offset) - from;
  if (length <= 0) return;
  MomentsOf<PanelValues> part;
  MomentsOf<PanelValues> b;
  const bool is_whole = length == narrow.panel->width;
  if (!is_whole) horner(narrow, rule.node, from, length, part);
  horner(wide, rule.node, offset - from, -length, b);
  const auto& a = is_whole ? narrow.panel->density : part;
#pragma omp simd
  for (int i = 0; i < panel_order; ++i) {
    const double w = factor * length * rule.weight[i];
    sum[mass][i] += w * a[mass][i] * b[mass][i];
    sum[linear][i] += w * (a[linear][i] * b[mass][i] + a[mass][i] * b[linear][i]);
    sum[square][i] += w * (a[square][i] * b[mass][i] + a[mass][i] * b[square][i]);
    sum[cross][i] +=
        w * (a[cross][i] * b[mass][i] + a[mass][i] * b[cross][i] + 2 * a[linear][i] * b[linear][i]);
  }
}

/// Evaluates at base + offset, kept apart so that narrow panels lose no digits.
class Convolution {
 public:
  Convolution(const Law& a, const Law& b)
      : a_(a), b_(b), a_polynomials_(polynomials_of(a)), b_polynomials_(polynomials_of(b)) {}

  void operator()(Panel& panel) const {
    for (int i = 0; i < panel_order; ++i) {
      const double offset = panel.width * legendre().node[i];
      Moments value = densities(panel.left, offset);
      add_scaled(value, atoms_with_density(a_, b_, panel.left, offset));
      add_scaled(value, atoms_with_density(b_, a_, panel.left, offset));
      for (int c = 0; c < moment_count; ++c) panel.density[c][i] = value[c];
    }
  }

 private:
  [[nodiscard]] Moments densities(double base, double offset) const {
    const LegendreRule& rule = legendre();
    const bool is_square = &a_ == &b_;
    MomentsOf<PanelValues> terms{};
    std::size_t end = b_.panels.size();  // b's panels from here on start too late
    for (std::size_t i = 0; i < a_.panels.size(); ++i) {
      const Panel& a = a_.panels[i];
      const auto local = [&](std::size_t j) { return (base - a.left - b_.panels[j].left) + offset; };
      while (end > 0 && local(end - 1) <= 0) --end;
      for (std::size_t j = end; j-- > (is_square ? i : 0) && local(j) < a.width + b_.panels[j].width;) {
        const bool a_is_narrow = a.width < b_.panels[j].width;
        add_overlap(rule, a_is_narrow ? a_polynomials_[i] : b_polynomials_[j],
                    a_is_narrow ? b_polynomials_[j] : a_polynomials_[i], local(j),
                    is_square && i != j ? 2 : 1, terms);
      }
    }
    Moments sum{};
    for (int c = 0; c < moment_count; ++c) {
      for (const double term : terms[c]) sum[c] += term;
    }
    return sum;
  }

  static Moments atoms_with_density(const Law& discrete, const Law& continuous, double base, double offset) {
    Moments sum{};
    if (continuous.panels.empty()) return sum;
    const double first = base - continuous.panels.back().right();
    for (auto atom = std::ranges::lower_bound(discrete.atoms, first, {}, &Atom::on_lattice);
         atom != discrete.atoms.end(); ++atom) {
      const double x = (base - atom->on_lattice) + offset;
      if (x < continuous.panels.front().left) break;
      const auto panel = continuous.panel_from(x);
      if (panel != continuous.panels.end() && panel->left <= x)
        add_scaled(sum, combine(atom->moments, panel->at(x)));
    }
    return sum;
  }

  const Law& a_;
  const Law& b_;
  std::vector<Polynomial> a_polynomials_;
  std::vector<Polynomial> b_polynomials_;
};

std::vector<Singularity> singular_sums(const Law& a, const Law& b) {
  std::vector<Singularity> sums;
  for (const Singularity& p : a.singularities) {
    for (const Singularity& q : b.singularities)
      sums.push_back(
          {p.x + q.x, p.order + q.order, p.probability * q.probability, std::hypot(p.blur, q.blur)});
  }
  for (const auto& [discrete, continuous] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    for (const Atom& atom : discrete->atoms) {
      for (const Singularity& q : continuous->singularities)
        sums.push_back({atom.on_lattice + q.x, q.order, atom.moments[mass] * q.probability, q.blur});
    }
  }
  return sums;
}

bool has_spacing(const std::vector<Atom>& atoms, double spacing) {
  const auto is_uneven = [=](const Atom& p, const Atom& q) {
    return std::abs(q.x - p.x - spacing) > value_rounding * (spacing + std::abs(p.x));
  };
  return std::ranges::adjacent_find(atoms, is_uneven) == atoms.end();
}

std::vector<Atom> atom_sums(const std::vector<Atom>& a, const std::vector<Atom>& b, double negligible) {
  const double spacing = a.size() > 1 ? (a.back().x - a.front().x) / (a.size() - 1) : 0;
  const bool is_even = spacing > 0 && !b.empty() && has_spacing(a, spacing) && has_spacing(b, spacing);
  std::vector<Atom> sums(is_even ? a.size() + b.size() - 1 : 0);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) {
      const Moments moments = combine(a[i].moments, b[j].moments);
      if (is_even) {
        sums[i + j].x = a[i].x + b[j].x;
        sums[i + j].on_lattice = a[i].on_lattice + b[j].on_lattice;
        add_scaled(sums[i + j].moments, moments);
      } else if (moments[mass] > negligible_term * negligible) {
        sums.push_back({a[i].x + b[j].x, moments, a[i].on_lattice + b[j].on_lattice});
      }
    }
  }
  return sums;
}

}  // namespace

Law noise_law(double deviation, const Fineness& fineness) {
  Law law{.deviation = deviation};
  const double reach = deviation * std::sqrt(-2 * std::log(fineness.negligible));
  fit_density(law, {-reach, reach}, fineness, [&](Panel& panel) {
    const PanelValues x = nodes_on(panel.left, panel.right());
    for (int i = 0; i < panel_order; ++i)
      panel.density[mass][i] = normal_density(x[i] / deviation) / deviation;
  });
  law.singularities = {{.blur = deviation}};
  return law;
}

Law convolve(const Law& a, const Law& b, const Fineness& fineness) {
  const auto product = [](std::size_t m, std::size_t n) {
    return static_cast<double>(m) * static_cast<double>(n);
  };
  if (product(a.atoms.size(), b.atoms.size()) > max_atom_pairs ||
      product(a.panels.size() + a.singularities.size() * b.singularities.size(),
              a.panels.size() + b.panels.size()) > max_panel_pairs) {
    throw ComputeError(
        "the law of the output has too many atoms or singular points to follow. A smooth weight needs none "
        "of them; "
        "otherwise try a smaller K, or an activation with fewer steps and kinks");
  }
  Law sum{.mean = a.mean + b.mean, .deviation = std::hypot(a.deviation, b.deviation)};
  sum.atoms = atom_sums(a.atoms, b.atoms, fineness.negligible);
  tidy_atoms(sum.atoms, fineness.atom_scale(sum.deviation), fineness.negligible);
  if (a.panels.empty() && b.panels.empty()) return sum;
  sum.singularities = singular_sums(a, b);
  const Interval support{a.support().lower + b.support().lower, a.support().upper + b.support().upper};
  fit_density(sum, support, fineness, Convolution(a, b));
  return sum;
}

Law power_of(const Law& law, int count, const Fineness& fineness) {
  return power_by_doubling(
      law, count, [&](const Law& a, const Law& b, int /*terms*/) { return convolve(a, b, fineness); });
}

Fineness fineness_for(double scale, double smaller, int level) {
  return fineness_at(level,
                     smaller > 0 ? std::clamp(smaller / finest_noise, finest_noise * scale, scale) : scale);
}

Fineness fineness_for(const Committee& committee, int level) {
  return fineness_for(committee.unit.scale(), std::sqrt(committee.size) * committee.noise, level);
}

Law density_law(const Committee& committee, const Fineness& fineness) {
  const double noise = std::sqrt(committee.size) * committee.noise;
  const Law sum = power_of(unit_law(committee.unit, fineness), committee.size, fineness);
  return noise > 0 ? convolve(sum, noise_law(noise, fineness), fineness) : sum;
}

}  // namespace rhochi::detail
