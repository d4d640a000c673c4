// The gradients of a link and of its guards span the directions on which it depends, but for hidden jumps.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "theory/cubature/output_link.hpp"
#include "theory/cubature/symmetry.hpp"
#include "theory/model/linear/symmetric.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t gradient_points = 64;
constexpr std::size_t checked_points = 8192;
constexpr double checked_spread = 1.8;
constexpr double gradient_step = 1e-5;
constexpr double least_change = 1e-7;      // of the value, so that a gradient's direction is good to 1e-9
constexpr double null_eigenvalue = 1e-13;  // of a sum of squares of such directions
constexpr double unchanged_output = 1e-7;  // of itself and of its mean size
constexpr double least_new_part = 0.1;     // of an axis, for it to give a direction
constexpr double stray_component = 1e-12;

/// Adds g g^T for the direction g of each gradient.
void add_gradients(const Link& function, int size, std::vector<double>& squares) {
  const std::vector<double> fields = scattered_fields(size, gradient_points, checked_spread, 4);
  const std::vector<double> values = link_values(function, fields, size);
  std::vector<double> differences(fields.size());
  for (int k = 0; k < size; ++k) {
    for (const double side : {1.0, -1.0}) {
      std::vector<double> moved = fields;
      for (std::size_t i = 0; i < gradient_points; ++i)
        moved[k * gradient_points + i] += side * gradient_step;
      const std::vector<double> beside = link_values(function, moved, size);
      for (std::size_t i = 0; i < gradient_points; ++i)
        differences[k * gradient_points + i] += side * beside[i];
    }
  }
  for (std::size_t i = 0; i < gradient_points; ++i) {
    const std::vector<double> g = point_of(differences, size, i);
    const double square = std::inner_product(g.begin(), g.end(), g.begin(), 0.0);
    if (!std::isnormal(square) || !(std::sqrt(square) > least_change * std::abs(values[i]))) continue;
    for (int entry = 0; entry < size * size; ++entry)
      squares[entry] += g[entry / size] * g[entry % size] / square;
  }
}

std::vector<double> projector_onto(const std::vector<double>& squares, int size) {
  const Eigensystem system = eigensystem(squares, size);
  std::vector<double> projector(squares.size());
  for (int rank = 0; rank < size; ++rank) {
    if (rank > 0 && system.values[rank] <= null_eigenvalue * std::max(system.values[0], 1.0)) break;
    for (int entry = 0; entry < size * size; ++entry)
      projector[entry] += system.vector(rank)[entry / size] * system.vector(rank)[entry % size];
  }
  return projector;
}

double trace_of(const std::vector<double>& matrix, int size) {
  double trace = 0;
  for (int k = 0; k < size; ++k) trace += matrix[k * size + k];
  return trace;
}

bool is_unchanged_by(const Link& link, const std::vector<double>& projector, int size,
                     const std::vector<double>& fields) {
  const std::vector<double> before = link_values(link, fields, size);
  const std::vector<double> after = link_values(mixed(link, projector), fields, size);
  std::vector<double> sizes;
  sizes.reserve(before.size());
  for (const double tau : before) sizes.push_back(std::isfinite(tau) ? std::abs(tau - before[0]) : 0);
  std::ranges::nth_element(sizes, sizes.begin() + checked_points / 2);
  return std::ranges::equal(before, after, [usual = sizes[checked_points / 2]](double a, double b) {
    return (!std::isfinite(a) && !std::isfinite(b)) ||
           std::abs(a - b) <= unchanged_output * (std::abs(a) + usual);
  });
}

/// Gram and Schmidt, on the projections of the axes.
std::vector<double> basis_within(std::vector<double> projector, int size) {
  const auto count = static_cast<int>(std::lround(trace_of(projector, size)));
  std::vector<double> columns(static_cast<std::size_t>(size) * count);
  for (int axis = 0, column = 0; axis < size && column < count; ++axis) {
    const double length = std::sqrt(std::max(projector[axis * size + axis], 0.0));
    if (length < least_new_part) continue;
    for (int k = 0; k < size; ++k) {
      const double component = projector[k * size + axis] / length;
      columns[k * count + column] = std::abs(component) < stray_component ? 0 : component;
    }
    for (int entry = 0; entry < size * size; ++entry)
      projector[entry] -= columns[entry / size * count + column] * columns[entry % size * count + column];
    ++column;
  }
  return columns;
}

}  // namespace

std::vector<double> active_directions(const Link& link, int dimension, std::span<const RareEvent> events) {
  std::vector<double> squares(static_cast<std::size_t>(dimension) * dimension);
  add_gradients(link, dimension, squares);
  for (const LinkGuard& guard : link.definition().guards) {
    if (guard.kind != Guard::Kind::fast_change) add_gradients(guard.argument, dimension, squares);
  }
  const auto is_full = [&](const std::vector<double>& projector) {
    return std::lround(trace_of(projector, dimension)) == dimension;
  };
  std::vector<double> projector = projector_onto(squares, dimension);
  if (is_full(projector)) return {};
  const std::vector<double> checked =
      with_points_of(events, scattered_fields(dimension, checked_points, checked_spread, 5));
  if (is_unchanged_by(link, projector, dimension, checked)) return basis_within(projector, dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    std::vector<double> without(squares.size());
    for (int k = 0; k < dimension; ++k) without[k * dimension + k] = k == axis ? 0 : 1;
    if (!is_unchanged_by(link, without, dimension, checked)) squares[axis * dimension + axis] += 1;
  }
  projector = projector_onto(squares, dimension);
  if (is_full(projector) || !is_unchanged_by(link, projector, dimension, checked)) return {};
  return basis_within(projector, dimension);
}

}  // namespace rhochi::detail
