#include "simulation/arrays/pruning.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/teacher/labels.hpp"
#include "theory/model/marker.hpp"

namespace rhochi::sim {
namespace {

/// A spread below this share of a column's mean may be rounding in single precision or in print.
constexpr double printed_rounding = 1e-5;
/// One below this share of the usual column's spread may be what rounding left of a difference.
constexpr double cancelled_rounding = 1e-9;

}  // namespace

void prune_erratic_columns(FittedCommittee& committee, InputRows inputs, const VectorXd& labels,
                           const Context& context) {
  const auto examples = examples_of(inputs);
  const Index units = std::ssize(committee.biases);
  auto weights = MatrixXd::Map(committee.weights.data(), inputs.columns, units);
  auto biases = VectorXd::Map(committee.biases.data(), units);
  const auto outputs_at = [&](const MatrixXd& fields) -> Eigen::ArrayXd {
    return committee.offset + committee.gain * outputs(committee.activation, committee.task, fields).array();
  };
  const VectorXd means = examples.rowwise().mean();
  const VectorXd spreads = (examples.colwise() - means).rowwise().stableNorm() / std::sqrt(examples.cols());
  VectorXd sorted = spreads;
  std::sort(sorted.begin(), sorted.end());

  MatrixXd fields = (weights.transpose() * examples).colwise() + biases;
  Eigen::ArrayXd fitted = outputs_at(fields);
  const auto loss_of = [&](const Eigen::ArrayXd& values) { return (values - labels.array()).square().sum(); };
  double least_loss = loss_of(fitted);  // so that small losses do not add up over many columns
  for (Index j = 0; j < inputs.columns; ++j) {
    context.check_stop();
    if (weights.row(j).isZero(0)) continue;
    const Eigen::RowVectorXd centred = examples.row(j).array() - means(j);
    const bool is_nearly_constant =
        spreads(j) <= printed_rounding * std::abs(means(j)) + cancelled_rounding * sorted(sorted.size() / 2);
    if (!is_nearly_constant && (centred / spreads(j)).array().square().square().mean() < heavy_kurtosis)
      continue;

    // Rare columns are common and often matter a little, so they need only meet Akaike's criterion.
    const double chance =
        is_nearly_constant ? detail::chi_squared_limit(units) : 2.0 * static_cast<double>(units);
    MatrixXd without = fields - weights.row(j).transpose() * centred;
    Eigen::ArrayXd pruned = outputs_at(without);
    const double loss = loss_of(pruned);
    // The votes that a change turns are right or wrong by chance. Here 2 K units make one standard deviation.
    const double unit = committee.task == Task::classification
                            ? (pruned - fitted).matrix().norm() / static_cast<double>(units)
                            : loss / static_cast<double>(labels.size());
    if (loss > least_loss + chance * unit) continue;
    least_loss = std::min(least_loss, loss);
    biases += means(j) * weights.row(j).transpose();
    weights.row(j).setZero();
    fields = std::move(without);
    fitted = std::move(pruned);
  }
}

}  // namespace rhochi::sim
