#include "theory/cubature/points.hpp"

#include <gsl/gsl_cdf.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <random>

#include "theory/interruption.hpp"
#include "theory/model/teacher.hpp"
#include "theory/numerics/gauss.hpp"
#include "theory/numerics/vectorised.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t batch_points = 2048;  // they stay in the cache, and a callable is seldom called
constexpr std::size_t scattering_stride = 2654435761;  // a prime, so no point is taken twice
/// Keeps the lattice off the axes and diagonals, where a callable such as sin(y)/y may be 0/0.
constexpr double lattice_nudge = 1e-12;
/// Wider points resolve the tails, but in many dimensions their weights scatter.
constexpr std::array<double, max_link_fields + 1> spread_in{0, 2.2, 2.2, 2.1, 1.9, 1.8, 1.7, 1.6, 1.5};

bool is_folded(unsigned folded, int field) { return (folded >> field & 1U) != 0; }

class LatticeWalk {
 public:
  LatticeWalk(const Ball& ball, double edge, const PointVisitor& visit)
      : ball_(ball), edge_(edge), visit_(visit), columns_(ball.dimension) {}

  void run() {
    for (const double offset : {0.0, 0.5}) walk(0, offset, ball_.radius * ball_.radius, 0.5);
    flush();
  }

 private:
  void walk(int field, double offset, double room, double weight) {
    const double reach = std::sqrt(std::max(room, 0.0)) / edge_;
    const bool is_half = is_folded(ball_.folded, field);
    for (auto i = is_half ? 0 : static_cast<int>(std::ceil(-reach - offset)); i + offset <= reach; ++i) {
      const double z = (i + offset) * edge_;
      const double share = weight * edge_ * normal_density(z) * (is_half && z != 0 ? 2 : 1);
      at_[field] = z + lattice_nudge * (field + 1);
      if (field + 1 < ball_.dimension) {
        walk(field + 1, offset, room - z * z, share);
        continue;
      }
      for (int k = 0; k < ball_.dimension; ++k) columns_[k].push_back(at_[k]);
      points_.weight.push_back(share);
    }
    if (points_.size() >= batch_points) flush();
  }

  void flush() {
    StopScope::check();
    for (std::vector<double>& column : columns_) {
      points_.fields.insert(points_.fields.end(), column.begin(), column.end());
      column.clear();
    }
    if (points_.size() > 0) visit_(points_);
    points_.fields.clear();
    points_.weight.clear();
  }

  Ball ball_;
  double edge_;
  const PointVisitor& visit_;
  std::array<double, max_link_fields> at_ = {};
  std::vector<std::vector<double>> columns_;
  Points points_;
};

/// A rank-1 lattice: point i is at i step / size, modulo 1.
struct LatticeRule {
  std::size_t size;
  std::array<std::size_t, max_link_fields> step;
};

constexpr LatticeRule lattice_rules[] = {
#include "theory/cubature/lattices.inc"
};

RHOCHI_VECTORISED void fill_axis(double start, double step, std::span<double> out) {
  double* const unit = out.data();
  const auto count = static_cast<int>(out.size());
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const double x = start + i * step;
    unit[i] = x - static_cast<int>(x);
  }
}

/// z = spread v (1 - v^2)^(-1/4) on -1 < v < 1. Multiplies `slope` by dz/du, and adds z^2 to `square`.
RHOCHI_VECTORISED void stretch(std::span<double> field, double spread, double* slope, double* square) {
  double* const z = field.data();
  const std::size_t count = field.size();
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    const double v = 1 - 2 * z[i];
    const double room = 1 - v * v + 1e-16;
    // Single precision divides far faster, and a step of Newton's method restores all but two digits.
    double root = 1 / std::sqrt(std::sqrt(static_cast<float>(room)));
    root *= 1.25 - 0.25 * room * (root * root) * (root * root);
    z[i] = spread * root * v;
    slope[i] *= spread * root * (2 - v * v) * (root * root) * (root * root);
    square[i] += z[i] * z[i];
  }
}

}  // namespace

double Ball::beyond() const { return gsl_cdf_chisq_Q(radius * radius, dimension); }

void visit_lattice(const Ball& ball, double edge, const PointVisitor& visit) {
  LatticeWalk(ball, edge, visit).run();
}

double lattice_size(const Ball& ball, double edge) {
  const double volume = std::pow(std::sqrt(std::numbers::pi) * ball.radius / edge, ball.dimension) /
                        std::tgamma(ball.dimension / 2.0 + 1);
  return std::ldexp(volume, 1 - std::popcount(ball.folded));
}

std::size_t cube_points(std::size_t wanted) {
  const auto* rule = std::ranges::lower_bound(lattice_rules, wanted, {}, &LatticeRule::size);
  return (rule == std::end(lattice_rules) ? rule - 1 : rule)->size;
}

void visit_cube(int dimension, std::size_t count, std::uint64_t seed, std::size_t batch,
                const PointVisitor& visit) {
  const LatticeRule& rule = *std::ranges::find(lattice_rules, cube_points(count), &LatticeRule::size);
  const auto all = static_cast<double>(rule.size);
  std::mt19937_64 random(seed);
  std::vector<double> shifts(dimension);
  for (double& shift : shifts) shift = (random() >> 11) * 0x1p-53;
  Points points;
  for (std::size_t first = 0; first < rule.size; first += batch) {
    StopScope::check();
    const std::size_t size = std::min(batch, rule.size - first);
    points.weight.assign(size, 1 / all);
    points.fields.resize(dimension * size);
    for (int k = 0; k < dimension; ++k) {
      fill_axis(shifts[k] + first * rule.step[k] % rule.size / all, rule.step[k] / all,
                std::span(points.fields).subspan(k * size, size));
    }
    visit(points);
  }
}

RHOCHI_VECTORISED void weigh_normally(std::span<const double> squares, double factor, double* weights) {
  const double* const square = squares.data();
  const std::size_t count = squares.size();
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    // exp(square / 2) is the 128th power of a short series. Up to a square of 60 it is good to 2e-11.
    const double x = square[i] / 256;
    const double x2 = x * x;
    const double x4 = x2 * x2;
    double series = (1 + x) + x2 * (1.0 / 2 + x * (1.0 / 6)) +
                    x4 * ((1.0 / 24 + x * (1.0 / 120)) + x2 * (1.0 / 720 + x * (1.0 / 5040)) +
                          x4 * (1.0 / 40320 + x * (1.0 / 362880)));
#pragma GCC unroll 7
    for (int squaring = 0; squaring < 7; ++squaring) series *= series;
    weights[i] *= factor / series;
  }
}

std::vector<double> spread_normally(Points& points, int dimension, double spread) {
  const std::size_t size = points.size();
  std::vector<double> square(size);
  for (int k = 0; k < dimension; ++k)
    stretch(std::span(points.fields).subspan(k * size, size), spread, points.weight.data(), square.data());
  weigh_normally(square, std::pow(normal_density(0), dimension), points.weight.data());
  return square;
}

void visit_scattered(const Ball& ball, std::size_t count, std::uint64_t seed, const PointVisitor& visit) {
  visit_cube(ball.dimension, count, seed, batch_points, [&](Points& points) {
    const std::vector<double> squares = spread_normally(points, ball.dimension, spread_in[ball.dimension]);
    // The link need not be a number outside the ball.
    const double* const square = squares.data();
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (square[i] <= ball.radius * ball.radius) continue;
      points.weight[i] = 0;
      for (int k = 0; k < ball.dimension; ++k) points.fields[k * points.size() + i] /= square[i];
    }
    visit(points);
  });
}

std::vector<double> scattered_fields(int dimension, std::size_t count, double spread, std::uint64_t seed) {
  std::vector<double> fields;
  visit_cube(dimension, count, seed, cube_points(count), [&](Points& points) {
    spread_normally(points, dimension, spread);
    for (int k = 0; k < dimension; ++k) {
      // The points that are left over are taken from all along the first axis.
      for (std::size_t i = 0; i < count; ++i)
        fields.push_back(points.fields[k * points.size() + i * scattering_stride % points.size()]);
    }
  });
  return fields;
}

}  // namespace rhochi::detail
