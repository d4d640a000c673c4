// Millions of points become some hundred nodes. The axis of tau is cut into cells, each of which keeps a few
// moments of its points, and then stands for them by its own Gauss rule.
#pragma once

#include <array>

#include "theory/cubature/symmetry.hpp"

namespace rhochi::detail {

inline constexpr int cell_order = 4;  ///< the most nodes of a cell
using CellValues = std::array<double, cell_order>;

/// With u from -1 to 1 over its span: the sums of weight u^n, and of weight u^n times each feature.
struct Cell {
  Interval span;
  Interval reached = {HUGE_VAL, -HUGE_VAL};  ///< by its points
  bool is_atom = false;
  std::size_t features = 0;
  /// Of each replica in turn: the mass up to u^3, the mass from u^4 on, and the features.
  std::vector<CellValues> sums = {};

  [[nodiscard]] std::size_t replicas() const { return sums.size() / (features + 2); }
  [[nodiscard]] const CellValues& mass(std::size_t replica) const { return sums[replica * (features + 2)]; }
  [[nodiscard]] const CellValues& high_mass(std::size_t replica) const {
    return sums[replica * (features + 2) + 1];
  }
  [[nodiscard]] const CellValues& feature(std::size_t replica, std::size_t index) const {
    return sums[replica * (features + 2) + 2 + index];
  }
  /// The mean over the replicas.
  [[nodiscard]] std::array<double, 2UL * cell_order> mass_moments() const;
  [[nodiscard]] double output_at(double u) const { return span.lower + span.width() * (u + 1) / 2; }
};

class CellSums {
 public:
  /// The edges are ascending. Each atom gets a cell of its own. Outputs beyond the ends count as those ends.
  CellSums(std::vector<double> edges, const std::vector<double>& atoms, const Symmetry& symmetry,
           std::size_t replicas);

  void add(const Points& points, std::span<const double> outputs, std::size_t replica);

  /// Those that have points, ascending.
  [[nodiscard]] std::vector<Cell> cells() const;

 private:
  [[nodiscard]] std::size_t cell_of(double tau) const;

  const Symmetry& symmetry_;
  const std::vector<double>& atoms_;
  std::vector<double> edges_;
  double middle_ = 0;
  std::vector<std::uint32_t> first_cells_;  ///< a table that spares most points a search among the edges
  std::vector<Interval> reached_;
  std::vector<std::vector<CellValues>> sums_;  ///< for each replica, cell by cell
};

/// The orthonormal polynomials of a cell's mass. There are fewer than four if it has fewer distinct points.
class CellBasis {
 public:
  explicit CellBasis(const Cell& cell);

  [[nodiscard]] int size() const { return size_; }
  /// From the sums of a feature times u^n to those times each polynomial. Their squares add up to the mass
  /// times the mean square of the polynomial that fits the feature best.
  [[nodiscard]] CellValues coefficients(const CellValues& sums) const;
  /// The polynomials at u.
  [[nodiscard]] CellValues at(double u) const;
  /// The nodes u of the Gauss rule, ascending.
  [[nodiscard]] std::vector<double> nodes() const;

 private:
  int size_ = 0;
  std::array<std::array<double, cell_order + 1>, cell_order> root_ = {};  ///< Cholesky's, of the moments
};

struct JoinedCells {
  std::vector<Cell> cells;
  double lost_share = 0;  ///< of <tr E^2>, that their cubics do not follow
};

/// For the optimal F: joins neighbours as long as the replicas cannot tell the E of the two from that of one.
/// No cell reaches across the output `singular`.
JoinedCells joined_cells(std::vector<Cell> cells, const Symmetry& symmetry, double singular);

}  // namespace rhochi::detail
