// Rules for an average over a few standard normal fields. Each hands out its points in batches.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace rhochi::detail {

struct Points {
  std::vector<double> fields = {};  ///< field k of point i is at k * size() + i, as a Link takes them
  std::vector<double> weight = {};  ///< over all the batches of a rule they add up to about 1

  [[nodiscard]] std::size_t size() const { return weight.size(); }
};
using PointVisitor = std::function<void(Points&)>;  ///< it may change them

/// Where a rule looks.
struct Ball {
  int dimension = 1;
  double radius = 0;
  /// Bit k: by symmetry, the half where field k is positive may stand for both.
  unsigned folded = 0;

  /// The probability that lies outside.
  [[nodiscard]] double beyond() const;
};

/// The trapezoid rule on the body-centred cubic lattice with this edge. Along the axes, where a link is as a
/// rule sharpest, it is as fine as a cubic lattice of half the edge.
void visit_lattice(const Ball& ball, double edge, const PointVisitor& visit);
/// About how many points that has.
double lattice_size(const Ball& ball, double edge);

/// The rules of the cube have sizes that lie a factor 2^1/2 apart. The least with so many points, or the
/// last.
std::size_t cube_points(std::size_t wanted);

/// Evenly spread points of the unit cube, each of them uniformly distributed: a rank-1 lattice with a random
/// shift. Seeds give independent sets.
void visit_cube(int dimension, std::size_t count, std::uint64_t seed, std::size_t batch,
                const PointVisitor& visit);

/// Multiplies each weight by `factor` exp(-square / 2).
void weigh_normally(std::span<const double> squares, double factor, double* weights);

/// Takes the first `dimension` coordinates of such points to normal fields, and corrects the weights. Those
/// vanish smoothly at the cube's faces, as a lattice needs. With a `spread` of 1.25 the points are all but
/// normal themselves, though with longer tails. Returns each |z|^2.
std::vector<double> spread_normally(Points& points, int dimension, double spread);

/// Those two together. The estimate is unbiased. The ball is not folded.
void visit_scattered(const Ball& ball, std::size_t count, std::uint64_t seed, const PointVisitor& visit);

/// Such points all at once, without their weights.
std::vector<double> scattered_fields(int dimension, std::size_t count, double spread, std::uint64_t seed);

}  // namespace rhochi::detail
