#include "simulation/arrays/tail_damping.hpp"

#include <algorithm>

#include "simulation/arrays/white_table.hpp"

namespace rhochi::sim {
namespace {

/// Each column with its components along the axes multiplied by the factors.
MatrixXd stretched_along(const MatrixXd& axes, const Eigen::ArrayXd& factors, const MatrixXd& columns) {
  return columns + axes * ((factors - 1).matrix().asDiagonal() * (axes.transpose() * columns));
}

}  // namespace

/// Independent components are eigenvectors of <|z|^2 z z^T>, with the eigenvalues N - 1 + kurtosis. That
/// finds them even where whitening has mixed the columns.
TailDamping::TailDamping(const MatrixXd& inputs, Stream stream, const Context& context) {
  const auto size = static_cast<double>(inputs.rows());
  const DenseEigen fourth(weighted_sums(inputs, inputs.colwise().squaredNorm(), context).weighted, context);
  const Eigen::ArrayXd kurtosis =
      fourth.eigenvalues().reverse().array() / static_cast<double>(inputs.cols()) - (size - 1);
  // The bulk's half-width is 2 (N / P)^1/2, and the largest of the shuffles is nearly 3 standard deviations.
  const double harmless = std::max(heavy_kurtosis, size / 2);
  const auto heavy = static_cast<int>((kurtosis > harmless).count());
  axes_ = fourth.extreme(Side::largest, heavy, stream).vectors;
  // A margin, since a sum over a few rows has far longer tails than its standard deviation suggests.
  factors_ = (harmless / 3 / kurtosis.head(heavy)).pow(0.25);
}

Moments TailDamping::applied_to(Moments moments, double mean_weight) const {
  if (factors_.size() == 0) return moments;
  const double centre = mean_weight * static_cast<double>(moments.examples);
  MatrixXd centred = moments.weighted.selfadjointView<Eigen::Lower>();
  centred.diagonal().array() -= centre;
  moments.weighted = stretched_along(axes_, factors_, stretched_along(axes_, factors_, centred).transpose());
  moments.weighted.diagonal().array() += centre;
  return moments;
}

MatrixXd TailDamping::undone(const MatrixXd& eigenvectors) const {
  if (factors_.size() == 0) return eigenvectors;
  const MatrixXd directions = stretched_along(axes_, factors_.inverse(), eigenvectors);
  return directions * orthonormaliser(directions.transpose() * directions);
}

}  // namespace rhochi::sim
