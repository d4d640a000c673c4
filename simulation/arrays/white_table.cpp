#include "simulation/arrays/white_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "simulation/arrays/wide_table.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::sim {

Eigen::Map<const MatrixXd> examples_of(InputRows table) {
  if (table.columns < 1 || table.values.size() % table.columns != 0) {
    throw InputError(
        fmt::format("{} inputs do not fill rows of {} columns", table.values.size(), table.columns));
  }
  const Index bad =
      std::ranges::find_if(table.values, [](double x) { return !std::isfinite(x); }) - table.values.begin();
  if (bad < std::ssize(table.values)) {
    throw InputError(fmt::format("the input in row {}, column {} is NaN or infinite", bad / table.columns + 1,
                                 bad % table.columns + 1));
  }
  return {table.values.data(), table.columns, std::ssize(table.values) / table.columns};
}

std::pair<Moments, VectorXd> sum_examples(const MatrixXd& inputs, const VectorXd& labels,
                                          const Function& weight, const Context& context) {
  MomentSum sum(static_cast<int>(inputs.rows()), weight, false, Precision::float64);
  VectorXd weights(labels.size());
  for (Index first = 0; first < labels.size(); first += block_size) {
    const Index count = std::min<Index>(block_size, labels.size() - first);
    weights.segment(first, count) =
        sum.add({columns_of(inputs.middleCols(first, count)), flat(labels).subspan(first, count)}, context);
  }
  return {std::move(sum).finish(), weights};
}

Moments weighted_sums(const MatrixXd& inputs, const VectorXd& weights, const Context& context) {
  const auto as_given = [](double weight) { return weight; };
  return sum_examples(inputs, weights, as_given, context).first;
}

WhiteTable::WhiteTable(InputRows table, const VectorXd& labels, const EstimatorOptions& options,
                       const Context& context)
    : inputs(examples_of(table)) {
  centre();
  if (!options.whiten) {
    transform.setIdentity(inputs.rows(), inputs.rows());
    full_rank = inputs.rows();
    return;
  }
  const Eigen::ArrayXd lengths = inputs.rowwise().stableNorm();
  const VectorXd scales = (lengths > 0).select(lengths.inverse(), 0);
  inputs = scales.asDiagonal() * inputs;
  const Stream starts(context.kernels(), {.seed = options.seed}, Purpose::eigenvector_start);
  if (is_wide(inputs.cols(), (lengths > 0).count())) {
    const auto [axes, rank] = principal_axes(inputs, labels, options.hidden_units, starts, context);
    full_rank = rank;
    inputs = axes.transpose() * inputs;
    whiten(context);
    transform = axes * transform;
  } else {
    whiten(context);
    full_rank = inputs.rows();
  }
  transform = scales.asDiagonal() * transform;
  if (options.shuffles > 0) damping = TailDamping(inputs, starts, context);
}

void WhiteTable::centre() {
  // What a sum of some dozens of terms can lose. A column that varies by less is constant.
  constexpr double rounding = 64 * std::numeric_limits<double>::epsilon();
  // Taking one example off first is exact for such a column.
  const VectorXd origin = inputs.col(0);
  inputs.colwise() -= origin;
  mean = inputs.rowwise().mean();
  inputs.colwise() -= mean;
  mean += origin;
  const Eigen::ArrayXd sizes = inputs.cwiseAbs().rowwise().maxCoeff();
  const VectorXd varies = (sizes > rounding * mean.array().abs()).cast<double>();
  if (varies.isZero()) throw InputError("every column of the inputs is constant");
  inputs = varies.asDiagonal() * inputs;
}

void WhiteTable::whiten(const Context& context) {
  MatrixXd covariance = weighted_sums(inputs, VectorXd::Ones(inputs.cols()), context).weighted;
  covariance.triangularView<Eigen::StrictlyUpper>() = covariance.transpose();
  transform = orthonormaliser(covariance / static_cast<double>(inputs.cols()), [&] { context.check_stop(); });
  MatrixXd white(transform.cols(), inputs.cols());
  context.for_each(pieces(inputs.cols(), block_size), [&](int index) {
    const Index first = Index{index} * block_size;
    const Index count = std::min<Index>(block_size, inputs.cols() - first);
    white.middleCols(first, count).noalias() = transform.transpose() * inputs.middleCols(first, count);
  });
  inputs = std::move(white);

  // Rounding in the covariance can hide that a column depends on the others, as a rare level of a one-hot
  // code does. Its z is then far from white, and its eigenvalue would pass for the bulk's reach.
  constexpr double white_enough = 1e-6;
  constexpr double mere_rounding = 1e-3;
  const Eigen::ArrayXd variances = inputs.rowwise().squaredNorm() / static_cast<double>(inputs.cols());
  if ((variances - 1).abs().maxCoeff() < white_enough) return;
  inputs = (variances > mere_rounding).cast<double>().matrix().asDiagonal() * inputs;
  const MatrixXd first = transform;
  whiten(context);
  transform = first * transform;
}

}  // namespace rhochi::sim
