#include "simulation/estimator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "simulation/arrays/choice.hpp"
#include "simulation/arrays/pruning.hpp"
#include "simulation/arrays/wide_table.hpp"
#include "simulation/runtime/limits.hpp"
#include "simulation/runtime/machine.hpp"
#include "simulation/second_stage/student.hpp"
#include "simulation/teacher/labels.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/formula.hpp"

namespace rhochi {
namespace sim {
namespace {

/// An even F sees odd units such as tanh, but hardly ReLU; for an odd F it is the other way round.
std::vector<Function> weights_to_try(const EstimatorOptions& options) {
  if (!options.weight.empty()) return {options.weight};
  if (options.task == Task::regression) return {parse_formula("x^2"), parse_formula("tanh(x)")};
  return {parse_formula("step(-x*y) - acos(sqrt(2/pi))/pi", {.allows_field = true})};
}

void validate_fit(InputRows inputs, std::span<const double> labels, const EstimatorOptions& options) {
  if (options.hidden_units < 0 || options.hidden_units > max_second_stage_units) {
    throw InputError(
        fmt::format("K = {}: the estimator takes from 1 to {} hidden units, or 0 to estimate them",
                    options.hidden_units, max_second_stage_units));
  }
  validate(Model{.hidden_units = 1,
                 .activation = options.activation,
                 .weight = weights_to_try(options).front(),
                 .task = options.task});
  validate(options.resources);
  if (options.shuffles < 0 || options.shuffles > 100'000) {
    throw InputError(fmt::format("shuffles = {}: it must be from 0 to 100000", options.shuffles));
  }
  const Index examples = examples_of(inputs).cols();
  if (examples != std::ssize(labels)) {
    throw InputError(fmt::format("there are {} rows of inputs but {} labels", examples, labels.size()));
  }
  if (examples < 2)
    throw InputError(fmt::format("a fit needs at least 2 examples, but got {} sample", examples));
  for (Index n = 0; n < examples; ++n) {
    if (options.task == Task::classification ? std::abs(labels[n]) == 1 : std::isfinite(labels[n])) continue;
    throw InputError(fmt::format("label {} is {}: it must be {}", n + 1, labels[n],
                                 options.task == Task::classification ? "-1 or 1" : "a finite number"));
  }
  const Index dimensions = options.whiten ? std::min<Index>(inputs.columns, examples) : inputs.columns;
  require_memory(8.0 * inputs.columns * static_cast<double>(3 * examples + 7 * dimensions), options.resources,
                 "the fit", "use fewer rows or columns");
}

std::vector<double> to_vector(const MatrixXd& columns) {
  return {columns.data(), columns.data() + columns.size()};
}

/// K^-1/2 sum_i h(weights_i . xi + biases_i), or the vote.
VectorXd raw_outputs(const FittedCommittee& committee, InputRows inputs) {
  const Index units = std::ssize(committee.biases);
  if (committee.activation.empty() || units == 0) throw InputError("the committee has not been fitted");
  if (std::ssize(committee.weights) != units * inputs.columns) {
    throw InputError(fmt::format("the committee was fitted to {} columns, but these inputs have {}",
                                 std::ssize(committee.weights) / units, inputs.columns));
  }
  const auto examples = examples_of(inputs);
  const auto weights = MatrixXd::Map(committee.weights.data(), inputs.columns, units);
  MatrixXd fields = weights.transpose() * examples;
  fields.colwise() += VectorXd::Map(committee.biases.data(), units);
  return outputs(committee.activation, committee.task, fields);
}

/// Fits in the span of the Hebb vector and all K directions, one more than a simulation uses: a few more
/// weights cost little, and no sectors have to be told apart in data that may have none.
FittedCommittee fit_in_span(const WhiteTable& table, const MatrixXd& span, const VectorXd& labels, int units,
                            const EstimatorOptions& options, const Context& context) {
  const Activation h(options.activation);
  const bool regresses = options.task == Task::regression;
  const MatrixXd projections = table.inputs.transpose() * span;
  const MatrixXd whitener =
      orthonormaliser(projections.transpose() * projections / static_cast<double>(labels.size()));
  Sample sample{MatrixXd::Ones(labels.size(), whitener.cols() + 1), labels};
  sample.inputs.leftCols(whitener.cols()) = projections * whitener;
  if (regresses) sample.labels = labels.array() * std::sqrt(h.variance) + std::sqrt(units) * h.mean;

  Stream starts(context.kernels(), {.seed = options.seed}, Purpose::student_start);
  const Architecture architecture{h, options.task, units, h.slope_sign != 0, regresses, true};
  const MatrixXd reduced = fit_batch(architecture, sample, starts, context).weights;
  const MatrixXd weights =
      table.transform * (span * (whitener * reduced.leftCols(whitener.cols()).transpose()));
  return {.activation = options.activation,
          .task = options.task,
          .weights = to_vector(weights),
          .biases = to_vector(reduced.rightCols(1) - weights.transpose() * table.mean)};
}

/// The least-squares line from the committee's own output to the labels.
void calibrate(FittedCommittee& committee, InputRows inputs, const VectorXd& labels) {
  const Eigen::ArrayXd raw = raw_outputs(committee, inputs);
  const Eigen::ArrayXd centred = raw - raw.mean();
  const bool varies = centred.square().sum() > 1e-20 * raw.square().sum();
  committee.gain = varies ? (centred * (labels.array() - labels.mean())).sum() / centred.square().sum() : 0;
  committee.offset = labels.mean() - committee.gain * raw.mean();
}

struct FirstStage {
  Function weight;
  VectorXd eigenvalues;
  VectorXd hebb;
  ChosenDirections chosen;
};

/// With the weight that shows the most units, and then the clearest. The first one stands unless another has
/// an outlier apart from the Hebb vector's.
FirstStage best_first_stage(const WhiteTable& table, const VectorXd& labels, const EstimatorOptions& options,
                            Context& context) {
  const auto merit = [&](const ChosenDirections& chosen) {
    const int shown = chosen.count.hidden_units.value_or(0);
    return std::pair(options.hidden_units > 0 ? std::min(shown, options.hidden_units) : shown, chosen.reach);
  };
  const std::vector<Function> candidates = weights_to_try(options);
  std::optional<FirstStage> best;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    auto [moments, weights] = sum_examples(table.inputs, labels, candidates[i], context);
    SampleMatrix matrix(table.damping.applied_to(std::move(moments), weights.mean()),
                        Stream(context.kernels(), {.seed = options.seed}, Purpose::eigenvector_start),
                        context);
    ChosenDirections chosen = choose_directions(matrix, table, weights, options, context, [&](double done) {
      context.report(0.8 * (static_cast<double>(i) + done) / static_cast<double>(candidates.size()));
    });
    if (!best || (chosen.reach > 1 && merit(chosen) > merit(best->chosen)))
      best = FirstStage{candidates[i], matrix.eigenvalues(), matrix.hebb(), std::move(chosen)};
  }
  return std::move(*best);
}

CommitteeFit fit_arrays(InputRows inputs, const VectorXd& given_labels, const EstimatorOptions& options,
                        Context& context) {
  VectorXd labels = given_labels;
  if (options.task == Task::regression) {
    labels.array() -= given_labels(0);
    labels.array() -= labels.mean();
    labels = labels.stableNormalized() * std::sqrt(labels.size());
  }
  const WhiteTable table(inputs, labels, options, context);
  const auto rank = static_cast<int>(table.inputs.rows());
  if (options.hidden_units > rank) {
    throw InputError(fmt::format("K = {}, but the inputs have only {} independent feature(s)",
                                 options.hidden_units, rank));
  }
  FirstStage first = best_first_stage(table, labels, options, context);
  ChosenDirections& chosen = first.chosen;
  if (rank < table.full_rank) {
    chosen.count.message +=
        fmt::format(". With {} rows for {} columns, the fit keeps to {} principal component(s)",
                    labels.size(), inputs.columns, rank);
  }
  CommitteeFit fit{.input_mean = to_vector(table.mean),
                   .whitening = to_vector(table.transform),
                   .eigenvalues = to_vector(first.eigenvalues),
                   .count = std::move(chosen.count),
                   .committee = {},
                   .direction_sides = std::move(chosen.sides),
                   .direction_eigenvalues = std::move(chosen.eigenvalues),
                   .weight = first.weight};
  const auto units = static_cast<int>(chosen.vectors.cols());
  const VectorXd hebb = first.hebb.stableNormalized();
  fit.hebb = to_vector(table.transform * hebb);
  fit.directions = to_vector(table.transform * chosen.vectors);
  // In a wide table an eigenvector of the bulk rests on a few rows, whose labels the fit would learn by
  // heart.
  if (is_wide(labels.size(), table.full_rank))
    chosen.vectors = chosen.vectors(Eigen::indexing::all, chosen.outliers).eval();
  MatrixXd span(rank, chosen.vectors.cols() + 1);
  span.col(0) = hebb;
  span.rightCols(chosen.vectors.cols()) = chosen.vectors;
  fit.committee = fit_in_span(table, span, labels, units, options, context);
  if (options.task == Task::regression) calibrate(fit.committee, inputs, given_labels);
  prune_erratic_columns(fit.committee, inputs, given_labels, context);
  return fit;
}

}  // namespace
}  // namespace sim

CommitteeFit fit_committee(InputRows inputs, std::span<const double> labels, const EstimatorOptions& options,
                           const Monitor& monitor) {
  sim::validate_fit(inputs, labels, options);
  CommitteeFit fit;
  const auto work = [&](sim::Context& context) {
    fit = sim::fit_arrays(inputs, sim::VectorXd::Map(labels.data(), std::ssize(labels)), options, context);
  };
  sim::run_tasks({{work}}, options.resources, monitor);
  return fit;
}

std::vector<double> predict(const FittedCommittee& committee, InputRows inputs) {
  return sim::to_vector(committee.offset + committee.gain * sim::raw_outputs(committee, inputs).array());
}

}  // namespace rhochi
