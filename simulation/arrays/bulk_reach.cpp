#include "simulation/arrays/bulk_reach.hpp"

#include <algorithm>
#include <numeric>

#include "simulation/first_stage/bulk_limit.hpp"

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

BulkReach bulk_reach(SampleMatrix& matrix, const WhiteTable& table, VectorXd weights,
                     const EstimatorOptions& options, const Context& context,
                     const std::function<void(double)>& report) {
  const auto size = static_cast<int>(table.inputs.rows());
  const double centre = options.whiten ? weights.mean() : matrix.eigenvalues().mean();
  double lower = centre;
  double upper = centre;
  if (options.shuffles == 0) {
    lower = bulk_limit(weights, size, Side::smallest, options.whiten);
    upper = bulk_limit(weights, size, Side::largest, options.whiten);
  }
  Stream stream(context.kernels(), {.seed = options.seed}, Purpose::shuffle);
  for (int n = 0; n < options.shuffles; ++n) {
    report(static_cast<double>(n) / options.shuffles);
    weights = shuffled(weights, stream);
    Moments moments = table.damping.applied_to(weighted_sums(table.inputs, weights, context), weights.mean());
    const VectorXd null = SampleMatrix(std::move(moments), stream, context).eigenvalues();
    lower = std::min(lower, null(0));
    upper = std::max(upper, null(size - 1));
  }
  return {centre, lower, upper};
}

}  // namespace rhochi::sim
