#include "simulation/arrays/shuffled_count.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "simulation/first_stage/bulk_limit.hpp"
#include "simulation/first_stage/directions.hpp"
#include "simulation/first_stage/unit_count.hpp"

namespace rhochi::sim {
namespace {

/// Sorting by random keys, as std::shuffle differs between standard libraries.
VectorXd shuffled(const VectorXd& values, Stream& stream) {
  const VectorXd keys = stream.normals(values.size(), 1);
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index i) { return keys(i); });
  return values(order);
}

/// How far the eigenvalues on one side reach from the centre, in units of the bulk's reach.
struct Reach {
  double outermost = 0;
  double apart_from_hebb = 0;
};

Reach reach_of(SampleMatrix& matrix, Side side, double centre, double limit) {
  const VectorXd values = matrix.eigenvalues();
  const auto size = static_cast<int>(values.size());
  const auto reach = [&](int rank) {
    if (rank >= size) return 0.0;
    const double distance = values(side == Side::smallest ? rank : size - 1 - rank) - centre;
    return sign_of(side) * distance / std::max(std::abs(limit - centre), 1e-300);
  };
  const bool along_hebb =
      contains_marker(matrix.extreme(side, 1).vectors.transpose() * matrix.hebb().stableNormalized(), size);
  return {reach(0), reach(along_hebb ? 1 : 0)};
}

/// The mean sector's outlier is often the furthest, and on the other side, but it only repeats the Hebb
/// vector.
Side informative_side(Reach lower, Reach upper, int hidden_units) {
  const bool seeks_more =
      hidden_units > 1 || (hidden_units == 0 && std::max(lower.apart_from_hebb, upper.apart_from_hebb) > 1);
  const auto measure = seeks_more ? &Reach::apart_from_hebb : &Reach::outermost;
  return lower.*measure > upper.*measure ? Side::smallest : Side::largest;
}

}  // namespace

UnitCount count_by_shuffling(SampleMatrix& matrix, const WhiteTable& table, VectorXd weights,
                             const EstimatorOptions& options, Context& context) {
  const auto size = static_cast<int>(table.inputs.rows());
  const VectorXd values = matrix.eigenvalues();
  const double centre = options.whiten ? weights.mean() : values.mean();
  double lower = centre;
  double upper = centre;
  if (options.shuffles == 0) {
    lower = bulk_limit(weights, size, Side::smallest, options.whiten);
    upper = bulk_limit(weights, size, Side::largest, options.whiten);
  }
  Stream stream(context.kernels(), {.seed = options.seed}, Purpose::shuffle);
  for (int n = 0; n < options.shuffles; ++n) {
    context.report(0.8 * n / options.shuffles);
    weights = shuffled(weights, stream);
    Moments moments = sum_examples(
                          table.inputs, weights, [](double x) { return x; }, context)
                          .first;
    const VectorXd null = SampleMatrix(std::move(moments), stream, context).eigenvalues();
    lower = std::min(lower, null(0));
    upper = std::max(upper, null(size - 1));
  }
  const Side side =
      options.side ? *options.side
                   : informative_side(reach_of(matrix, Side::smallest, centre, lower),
                                      reach_of(matrix, Side::largest, centre, upper), options.hidden_units);
  if (!options.whiten) return {.side = side, .message = std::string(whiten_to_count)};
  return count_units(matrix, side,
                     [&](int /*dimensions*/) { return side == Side::smallest ? lower : upper; });
}

}  // namespace rhochi::sim
