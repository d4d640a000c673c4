// At one point of the sum, convolving with a given column of one part is a linear form on the other part's
// columns: its kernel. Few columns need a kernel, and each of the many products is then a dot product.
#include "theory/law/column_law.hpp"

#include <algorithm>
#include <map>

#include "theory/interruption.hpp"
#include "theory/law/sum_law.hpp"
#include "theory/model/errors.hpp"
#include "theory/numerics/vectorised.hpp"

namespace rhochi::detail {
namespace {

constexpr double most_column_work = 6e10;  // multiplications in one convolution: some twenty seconds
constexpr double work_of_overlap = 150;    // for each node of a panel, in those multiplications

/// Legendre's polynomial n at the points z is row n.
[[gnu::always_inline]] inline void legendre_rows(const PanelValues& z, PanelMatrix& rows) {
  rows[0].fill(1);
  rows[1] = z;
#pragma GCC unroll 16
  for (int n = 2; n < panel_order; ++n) {
#pragma omp simd
    for (int i = 0; i < panel_order; ++i)
      rows[n][i] = (2.0 * n - 1) / n * z[i] * rows[n - 1][i] - (n - 1.0) / n * rows[n - 2][i];
  }
}

PanelValues legendre_values(double z) {
  PanelValues values{1, z};
  for (int n = 2; n < panel_order; ++n)
    values[n] = ((2 * n - 1) * z * values[n - 1] - (n - 1) * values[n - 2]) / n;
  return values;
}

RHOCHI_VECTORISED double long_dot(const double* a, const double* b, std::size_t size) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

/// A law whose panels hold Legendre coefficients.
struct Expanded {
  const Law& law;
  Columns columns;

  explicit Expanded(const ColumnLaw& nodal) : law(nodal.guide), columns(nodal.columns) {
    for (std::vector<double>& column : columns) {
      for (std::size_t first = 0; first < first_atom(); first += panel_order) {
        PanelValues values;
        std::copy_n(&column[first], panel_order, values.begin());
        std::ranges::copy(multiply(legendre().to_legendre, values), &column[first]);
      }
    }
  }

  [[nodiscard]] std::size_t first_atom() const { return law.panels.size() * panel_order; }
  /// Where the coefficients of the panel at x start, and the polynomials there. Null if the density is 0.
  [[nodiscard]] std::optional<std::pair<std::size_t, PanelValues>> basis_at(double x) const {
    const auto panel = law.panel_from(x);
    if (panel == law.panels.end() || panel->left > x) return std::nullopt;
    return std::pair((panel - law.panels.begin()) * panel_order,
                     legendre_values(2 * (x - panel->left) / panel->width - 1));
  }
};

/// For some columns of `source`, by their index: the form on a column of `target` that convolves the two.
using Kernels = std::map<int, std::vector<double>>;

/// `offset` is the point of the sum, less the two panels' left edges.
RHOCHI_VECTORISED void add_panel_pair(const LegendreRule& rule, const Expanded& target, std::size_t own,
                                      const Expanded& source, std::size_t other, double offset,
                                      Kernels& kernels) {
  const double own_width = target.law.panels[own].width;
  const double other_width = source.law.panels[other].width;
  // In the narrower panel's coordinate, which so loses no digits.
  const double narrower = std::min(own_width, other_width);
  const double wide = std::max(own_width, other_width);
  const double from = std::max(0.0, offset - wide);
  const double length = std::min(narrower, offset) - from;
  if (length <= 0) return;
  PanelValues in_narrow;
  PanelValues in_wide;
#pragma omp simd
  for (int i = 0; i < panel_order; ++i) {
    in_narrow[i] = (from + length * rule.node[i]) * (2 / narrower) - 1;
    in_wide[i] = (offset - from - length * rule.node[i]) * (2 / wide) - 1;
  }
  PanelMatrix own_rows;
  PanelMatrix other_rows;
  legendre_rows(own_width < other_width ? in_narrow : in_wide, own_rows);
  legendre_rows(own_width < other_width ? in_wide : in_narrow, other_rows);
  for (auto& [column, kernel] : kernels) {
    const double* coefficient = &source.columns[column][other * panel_order];
    PanelValues weighted;
#pragma omp simd
    for (int i = 0; i < panel_order; ++i) {
      double value = 0;
#pragma GCC unroll 16
      for (int n = 0; n < panel_order; ++n) value += coefficient[n] * other_rows[n][i];
      weighted[i] = value * length * rule.weight[i];
    }
    for (int n = 0; n < panel_order; ++n) {
      const PanelValues& row = own_rows[n];
      std::array<double, 4> sums;
#pragma omp simd
      for (int i = 0; i < 4; ++i)
        sums[i] = weighted[i] * row[i] + weighted[i + 4] * row[i + 4] + weighted[i + 8] * row[i + 8] +
                  weighted[i + 12] * row[i + 12];
      kernel[own * panel_order + n] += (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }
  }
}

/// At base + offset, kept apart so that narrow panels lose no digits.
void fill_kernels(const Expanded& target, const Expanded& source, double base, double offset,
                  Kernels& kernels) {
  for (auto& [column, kernel] : kernels) kernel.assign(target.columns[mass].size(), 0);
  const std::vector<Panel>& others = source.law.panels;
  std::size_t end = others.size();  // the source's panels from here on start too late
  for (std::size_t i = 0; i < target.law.panels.size(); ++i) {
    const Panel& own = target.law.panels[i];
    const auto local = [&](std::size_t j) { return (base - own.left - others[j].left) + offset; };
    while (end > 0 && local(end - 1) <= 0) --end;
    for (std::size_t j = end; j-- > 0 && local(j) < own.width + others[j].width;)
      add_panel_pair(legendre(), target, i, source, j, local(j), kernels);
  }
  for (std::size_t i = 0; i < target.law.atoms.size(); ++i) {
    const auto basis = source.basis_at((base - target.law.atoms[i].on_lattice) + offset);
    if (!basis) continue;
    for (auto& [column, kernel] : kernels)
      kernel[target.first_atom() + i] =
          long_dot(basis->second.data(), &source.columns[column][basis->first], panel_order);
  }
  for (std::size_t j = 0; j < source.law.atoms.size(); ++j) {
    const auto basis = target.basis_at((base - source.law.atoms[j].on_lattice) + offset);
    if (!basis) continue;
    for (auto& [column, kernel] : kernels) {
      for (int n = 0; n < panel_order; ++n)
        kernel[basis->first + n] += basis->second[n] * source.columns[column][source.first_atom() + j];
    }
  }
}

void fill_densities(const Expanded& a, const Expanded& b, std::span<const Product> products,
                    const Fineness& fineness, ColumnLaw& sum) {
  const auto is_on_second = [](const Product& product) {
    return product.first == mass && product.second != mass;
  };
  std::array<Kernels, panel_order> on_first;
  std::array<Kernels, panel_order> on_second;
  for (const Product& product : products)
    (is_on_second(product) ? on_second[0][product.first] : on_first[0][product.second]).clear();
  std::fill(on_first.begin() + 1, on_first.end(), on_first[0]);
  std::fill(on_second.begin() + 1, on_second.end(), on_second[0]);
  for (std::size_t index = 0; index < sum.guide.panels.size(); ++index) {
    StopScope::check();
    const Panel& panel = sum.guide.panels[index];
    for (int i = 0; i < panel_order; ++i) {
      fill_kernels(a, b, panel.left, panel.width * legendre().node[i], on_first[i]);
      if (!on_second[i].empty())
        fill_kernels(b, a, panel.left, panel.width * legendre().node[i], on_second[i]);
    }
    for (const Product& product : products) {
      const std::vector<double>& column =
          is_on_second(product) ? b.columns[product.second] : a.columns[product.first];
      PanelValues values;
      for (int i = 0; i < panel_order; ++i) {
        const std::vector<double>& kernel =
            is_on_second(product) ? on_second[i][product.first] : on_first[i][product.second];
        values[i] = long_dot(column.data(), kernel.data(), column.size());
      }
      if (fineness.is_indivisible(panel)) values.fill(dot(legendre().weight, values));
      std::ranges::copy(values, &sum.columns[product.out][index * panel_order]);
    }
  }
}

void fill_atoms(const ColumnLaw& a, const ColumnLaw& b, std::span<const Product> products,
                const Fineness& fineness, ColumnLaw& sum) {
  const auto first_atom = [](const ColumnLaw& law) { return law.guide.panels.size() * panel_order; };
  const std::vector<Atom>& atoms = sum.guide.atoms;
  std::vector<std::array<std::size_t, 3>> pairs;  // the places in the two parts' columns, and in the sum's
  for (std::size_t i = 0; i < a.guide.atoms.size(); ++i) {
    for (std::size_t j = 0; j < b.guide.atoms.size(); ++j) {
      // As `tidy_atoms` joined them: to the one before, within rounding. Only a sum next to 0 moves up.
      const double x = a.guide.atoms[i].x + b.guide.atoms[j].x;
      const double rounding =
          value_rounding * std::max(fineness.atom_scale(sum.guide.deviation), std::abs(x));
      const auto after = std::ranges::upper_bound(atoms, std::abs(x) < rounding ? 0 : x, {}, &Atom::x);
      if (after != atoms.begin() && x - after[-1].x < 2 * rounding)
        pairs.push_back(
            {first_atom(a) + i, first_atom(b) + j, first_atom(sum) + (after - atoms.begin() - 1)});
    }
  }
  for (const Product& product : products) {
    for (const auto& [i, j, out] : pairs)
      sum.columns[product.out][out] += a.columns[product.first][i] * b.columns[product.second][j];
  }
}

}  // namespace

ColumnLaw column_law(Law law) {
  Columns columns(moment_count);
  for (int c = 0; c < moment_count; ++c) {
    for (const Panel& panel : law.panels)
      columns[c].insert(columns[c].end(), panel.density[c].begin(), panel.density[c].end());
    for (const Atom& atom : law.atoms) columns[c].push_back(atom.moments[c]);
  }
  return {std::move(law), std::move(columns)};
}

ColumnLaw convolve(const ColumnLaw& a, const ColumnLaw& b, std::span<const Product> products,
                   const Fineness& fineness) {
  ColumnLaw sum{convolve(a.guide, b.guide, fineness), {}};
  const std::size_t nodes = sum.guide.panels.size() * panel_order;
  const auto count = static_cast<double>(products.size());
  const auto work = static_cast<double>(nodes * (a.columns[mass].size() + b.columns[mass].size())) *
                        (count / 2 + work_of_overlap) +
                    static_cast<double>(a.guide.atoms.size() * b.guide.atoms.size()) * count;
  if (static_cast<double>(nodes + sum.guide.atoms.size()) * count > most_column_entries ||
      work > most_column_work) {
    throw ComputeError(
        "with so many different output weights, the law of the output has too many atoms or singular points "
        "to "
        "follow. A smooth weight needs none of them, and a noise blurs them");
  }
  sum.columns.assign(products.size(), std::vector<double>(nodes + sum.guide.atoms.size()));
  if (nodes > 0) fill_densities(Expanded(a), Expanded(b), products, fineness, sum);
  fill_atoms(a, b, products, fineness, sum);
  return sum;
}

}  // namespace rhochi::detail
