#include "theory/cubature/cells.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "theory/model/linear/symmetric.hpp"
#include "theory/numerics/vectorised.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t chunk_points = 200;  // no power of 2, or the features would compete for the cache
constexpr int bucket_bits = 16;
constexpr double atom_width = 2e-13;  // relative: a ValueSet joins atoms that are half as close
/// The mean square of a monic orthogonal polynomial in u. Below this it is the rounding of the sums.
constexpr double least_pivot = 1e-10;
constexpr double least_cell_mass = 1e-40;

Interval around(double atom) {
  const double reach = std::max(atom_width * std::abs(atom), std::numeric_limits<double>::min());
  return {atom - reach, atom + reach};
}

RHOCHI_VECTORISED void fill_feature(const Feature& feature, const Points& points, std::size_t first,
                                    std::size_t count, double* values) {
  std::fill_n(values, count, feature[0].first == feature[0].second ? -1 : 0);
  for (const FieldProduct& product : feature) {
    const double share = product.sign / feature.size();
    const double* const a = &points.fields[product.first * points.size() + first];
    if (product.second * points.size() == points.fields.size()) {
#pragma omp simd
      for (std::size_t i = 0; i < count; ++i) values[i] += share * a[i];
    } else {
      const double* const b = &points.fields[product.second * points.size() + first];
#pragma omp simd
      for (std::size_t i = 0; i < count; ++i) values[i] += share * a[i] * b[i];
    }
  }
}

/// Rises with tau, in steps of under a hundredth of its distance from `centre`.
std::uint32_t bucket_of(double tau, double centre) {
  const auto bits =
      std::bit_cast<std::uint32_t>(static_cast<float>(std::clamp(tau - centre, -1e38, 1e38) + 0.0));
  return (bits ^ ((bits >> 31) * 0x7fffffffU) ^ 0x80000000U) >> (32 - bucket_bits);
}

struct Chunk {
  std::span<const double> outputs;
  const double* weights;
  const std::size_t* cells;
  std::span<const double> features;
};

RHOCHI_VECTORISED void accumulate(const Chunk& chunk, const double* edges, Interval* reached,
                                  CellValues* sums) {
  const std::size_t features = chunk.features.size() / chunk_points;
  for (std::size_t i = 0; i < chunk.outputs.size(); ++i) {
    const double weight = chunk.weights[i];
    if (weight == 0) continue;
    const std::size_t cell = chunk.cells[i];
    const double tau = std::clamp(chunk.outputs[i], edges[cell], edges[cell + 1]);
    reached[cell] = {std::min(reached[cell].lower, tau), std::max(reached[cell].upper, tau)};
    const double u = 2 * (tau - edges[cell]) / (edges[cell + 1] - edges[cell]) - 1;
    const CellValues powers{weight, weight * u, weight * u * u, weight * u * (u * u)};
    CellValues* const own = sums + cell * (features + 2);
    const auto add = [&](CellValues& sum, double factor) {
#pragma omp simd
      for (int n = 0; n < cell_order; ++n) sum[n] += factor * powers[n];
    };
    add(own[0], 1);
    add(own[1], (u * u) * (u * u));
    for (std::size_t f = 0; f < features; ++f) add(own[2 + f], chunk.features[f * chunk_points + i]);
  }
}

}  // namespace

std::array<double, 2UL * cell_order> Cell::mass_moments() const {
  std::array<double, 2UL * cell_order> moments{};
  for (std::size_t first = 0; first < sums.size(); first += features + 2) {
    for (int n = 0; n < 2 * cell_order; ++n) moments[n] += sums[first + n / cell_order][n % cell_order];
  }
  for (double& moment : moments) moment /= replicas();
  return moments;
}

CellSums::CellSums(std::vector<double> edges, const std::vector<double>& atoms, const Symmetry& symmetry,
                   std::size_t replicas)
    : symmetry_(symmetry), atoms_(atoms), edges_(std::move(edges)) {
  std::erase_if(edges_, [&](double edge) {
    const auto atom = std::ranges::lower_bound(atoms, edge, {}, [](double x) { return around(x).upper; });
    return atom != atoms.end() && around(*atom).contains(edge);
  });
  for (const double atom : atoms) edges_.insert(edges_.end(), {around(atom).lower, around(atom).upper});
  std::ranges::sort(edges_);
  edges_.erase(std::unique(edges_.begin(), edges_.end()), edges_.end());
  middle_ = edges_[edges_.size() / 2];
  first_cells_.assign((1U << bucket_bits) + 1, 0);
  for (std::size_t i = 1; i + 1 < edges_.size(); ++i) ++first_cells_[bucket_of(edges_[i], middle_) + 1];
  std::partial_sum(first_cells_.begin(), first_cells_.end(), first_cells_.begin());
  reached_.assign(edges_.size() - 1, {HUGE_VAL, -HUGE_VAL});
  sums_.assign(replicas, std::vector<CellValues>(reached_.size() * (symmetry.features.size() + 2)));
}

inline std::size_t CellSums::cell_of(double tau) const {
  const std::uint32_t bucket = bucket_of(tau, middle_);
  std::size_t cell = first_cells_[bucket];
  const std::size_t last = first_cells_[bucket + 1];
  if (last - cell > 1) return std::upper_bound(&edges_[cell + 1], &edges_[last + 1], tau) - edges_.data() - 1;
  return edges_[last] <= tau ? last : cell;
}

void CellSums::add(const Points& points, std::span<const double> outputs, std::size_t replica) {
  std::vector<double> features(symmetry_.features.size() * chunk_points);
  std::array<std::size_t, chunk_points> cells{};
  for (std::size_t first = 0; first < points.size(); first += chunk_points) {
    const std::size_t count = std::min(chunk_points, points.size() - first);
    for (std::size_t f = 0; f < symmetry_.features.size(); ++f)
      fill_feature(symmetry_.features[f], points, first, count, &features[f * chunk_points]);
    for (std::size_t i = 0; i < count; ++i) cells[i] = cell_of(outputs[first + i]);
    accumulate({outputs.subspan(first, count), &points.weight[first], cells.data(), features}, edges_.data(),
               reached_.data(), sums_[replica].data());
  }
}

std::vector<Cell> CellSums::cells() const {
  std::vector<Cell> cells;
  const std::size_t stride = symmetry_.features.size() + 2;
  for (std::size_t i = 0; i < reached_.size(); ++i) {
    Cell cell{{edges_[i], edges_[i + 1]}, reached_[i], false, symmetry_.features.size()};
    for (const std::vector<CellValues>& sums : sums_)
      cell.sums.insert(cell.sums.end(), sums.begin() + i * stride, sums.begin() + (i + 1) * stride);
    if (!(cell.mass_moments()[0] > least_cell_mass)) continue;
    const auto atom = std::ranges::lower_bound(atoms_, cell.span.lower);
    cell.is_atom = atom != atoms_.end() && *atom < cell.span.upper;
    if (cell.is_atom) cell.reached = {*atom, *atom};
    cells.push_back(std::move(cell));
  }
  return cells;
}

CellBasis::CellBasis(const Cell& cell) {
  const auto moments = cell.mass_moments();
  for (; size_ < (cell.is_atom ? 1 : cell_order); ++size_) {
    auto& row = root_[size_];
    for (int column = size_; column <= cell_order; ++column) {
      row[column] = moments[size_ + column];
      for (int k = 0; k < size_; ++k) row[column] -= root_[k][size_] * root_[k][column];
    }
    if (!(row[size_] > least_pivot * moments[0])) break;
    const double pivot = std::sqrt(row[size_]);
    for (double& entry : row) entry /= pivot;
  }
}

CellValues CellBasis::coefficients(const CellValues& sums) const {
  CellValues result{};
  for (int n = 0; n < size_; ++n) {
    result[n] = sums[n];
    for (int k = 0; k < n; ++k) result[n] -= root_[k][n] * result[k];
    result[n] /= root_[n][n];
  }
  return result;
}

CellValues CellBasis::at(double u) const { return coefficients({1, u, u * u, u * u * u}); }

/// Golub and Welsch: the eigenvalues of the polynomials' recurrence.
std::vector<double> CellBasis::nodes() const {
  std::vector<double> jacobi(static_cast<std::size_t>(size_) * size_);
  const auto lead = [&](int n) { return n < 0 ? 0 : root_[n][n + 1] / root_[n][n]; };
  for (int n = 0; n < size_; ++n) {
    jacobi[n * size_ + n] = lead(n) - lead(n - 1);
    if (n > 0) jacobi[n * size_ + n - 1] = root_[n][n] / root_[n - 1][n - 1];
  }
  std::vector<double> nodes = eigensystem(jacobi, size_, false).values;
  std::ranges::reverse(nodes);
  return nodes;
}

}  // namespace rhochi::detail
