#include "simulation/arrays/wide_table.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/first_stage/dense_eigen.hpp"

namespace rhochi::sim {
namespace {

/// Of the largest variance. Below it a component is rounding, or the gap between a column and its copy.
constexpr double least_variance_share = 1e-12;

/// Generalised cross-validation over penalties in steps of 2^1/2: the least residual / (free examples)^2.
double best_ridge_freedom(const Eigenpairs& components, const VectorXd& labels) {
  const VectorXd centred = labels.array() - labels.mean();
  const Eigen::ArrayXd explained = (components.vectors.transpose() * centred).array().square();
  const double unexplained = std::max(0.0, centred.squaredNorm() - explained.sum());
  double best = 0;
  double least_risk = HUGE_VAL;
  for (double penalty = 100 * components.values.maxCoeff(); penalty > components.values.minCoeff() / 100;
       penalty /= std::sqrt(2.0)) {
    const Eigen::ArrayXd kept = components.values.array() / (components.values.array() + penalty);
    const double risk = (unexplained + (explained * (1 - kept).square()).sum()) /
                        std::pow(static_cast<double>(labels.size() - 1) - kept.sum(), 2);
    if (risk >= least_risk) continue;
    least_risk = risk;
    best = kept.sum();
  }
  return best;
}

}  // namespace

PrincipalAxes principal_axes(const MatrixXd& inputs, const VectorXd& labels, Index least, Stream stream,
                             const Context& context) {
  const DenseEigen gram(dot_products(inputs, inputs, context.kernels()), context);
  const Eigen::ArrayXd variances = gram.eigenvalues();
  const Index rank = (variances > least_variance_share * variances.maxCoeff()).count();
  const Eigenpairs components = gram.extreme(Side::largest, static_cast<int>(rank), stream);
  const Index wanted =
      is_wide(inputs.cols(), rank) ? std::lround(best_ridge_freedom(components, labels)) : rank;
  return {inputs * components.vectors.leftCols(std::min(rank, std::max({wanted, least, Index{1}}))), rank};
}

}  // namespace rhochi::sim
