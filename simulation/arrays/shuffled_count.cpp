#include "simulation/arrays/shuffled_count.hpp"

#include <algorithm>
#include <numeric>

#include "simulation/first_stage/bulk_limit.hpp"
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
  const bool lower_stands_out =
      (centre - values(0)) * (upper - centre) > (values(size - 1) - centre) * (centre - lower);
  const Side side = options.side.value_or(lower_stands_out ? Side::smallest : Side::largest);
  if (!options.whiten) return {.side = side, .message = std::string(whiten_to_count)};
  return count_units(matrix, side, side == Side::smallest ? lower : upper);
}

}  // namespace rhochi::sim
