#include "simulation/second_stage/second_stage.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/second_stage/minimise.hpp"
#include "simulation/second_stage/regression_error.hpp"
#include "simulation/teacher/labels.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::sim {
namespace {

constexpr Index fresh_chunk = 2048;

class ReducedTeacher {
 public:
  ReducedTeacher(const Model& model, const MatrixXd& overlaps, const Context& context)
      : model_(model), context_(context), dimensions_(overlaps.cols()) {
    const MatrixXd unseen =
        MatrixXd::Identity(overlaps.rows(), overlaps.rows()) - overlaps * overlaps.transpose();
    const MatrixXd root = unseen * orthonormaliser(unseen);
    mixing_.resize(overlaps.rows(), dimensions_ + root.cols());
    mixing_.leftCols(dimensions_) = overlaps;
    mixing_.rightCols(root.cols()) = root;
  }

  Sample draw(Stream& stream, Index count, double noise) const {
    Sample sample{MatrixXd(count, dimensions_), VectorXd(count)};
    for (Index first = 0; first < count; first += fresh_chunk) {
      context_.check_stop();
      const Index size = std::min(fresh_chunk, count - first);
      const MatrixXd normals = stream.normals(size, mixing_.cols());
      sample.inputs.middleRows(first, size) = normals.leftCols(dimensions_);
      sample.labels.segment(first, size) = respond(mixing_, normals);
      if (noise > 0) sample.labels.segment(first, size) += noise * stream.normals(size, 1);
    }
    return sample;
  }

  /// By counting, on so many examples that the count adds little to the scatter between trials.
  double misclassification_rate(const MatrixXd& weights, const Coordinates& coordinates) const {
    const int chunks =
        pieces(std::clamp(Index{400} * coordinates.input_size, Index{1} << 15, Index{1} << 22), fresh_chunk);
    Stream stream(context_.kernels(), coordinates, Purpose::testing);
    double wrong = 0;
    for (int chunk = 0; chunk < chunks; ++chunk) {
      const Sample test = draw(stream, fresh_chunk, 0);
      wrong += static_cast<double>((respond(weights, test.inputs).array() != test.labels.array()).count());
    }
    return wrong / static_cast<double>(chunks * fresh_chunk);
  }

 private:
  [[nodiscard]] VectorXd respond(const MatrixXd& weights, const MatrixXd& inputs) const {
    MatrixXd fields = MatrixXd::Zero(inputs.rows(), weights.rows());
    context_.kernels().of_doubles.combine(columns_of(inputs), weights.data(), writable_columns_of(fields));
    return outputs(model_.activation, model_.task, fields.transpose());
  }

  const Model& model_;
  const Context& context_;
  Index dimensions_;
  MatrixXd mixing_;
};

/// Each unit starts as its teacher's projection, a little disturbed so that no two coincide.
MatrixXd informed_start(const MatrixXd& overlaps, Stream& stream) {
  const MatrixXd start = overlaps + 0.01 * stream.normals(overlaps.rows(), overlaps.cols());
  return start.rowwise().normalized();
}

MatrixXd minimise_regression_error(const Activation& h, const MatrixXd& overlaps, const MatrixXd& start,
                                   const Context& context) {
  const auto objective = [&](const VectorXd& point, VectorXd& gradient) {
    context.check_stop();
    const MatrixXd weights = point.reshaped(start.rows(), start.cols());
    const RegressionError error =
        regression_error(h, overlaps * weights.transpose(), weights * weights.transpose());
    const MatrixXd by_weights =
        error.by_teacher_overlap.transpose() * overlaps + 2 * error.by_mutual_overlap * weights;
    gradient = by_weights.reshaped();
    return error.value;
  };
  return minimise(objective, start.reshaped(), 300, 1e-6).reshaped(start.rows(), start.cols());
}

MatrixXd best_weights(const Architecture& architecture, const ReducedTeacher& teacher,
                      const MatrixXd& overlaps, Stream& stream, const Context& context) {
  const MatrixXd start = informed_start(overlaps, stream);
  if (architecture.task == Task::regression)
    return minimise_regression_error(architecture.activation, overlaps, start, context);
  const auto fresh = [&](int /*step*/) { return teacher.draw(stream, 20 * overlaps.size() + 500, 0); };
  return descend_rough_loss(architecture, start, 200, fresh, context);
}

}  // namespace

std::int64_t second_stage_examples(const Model& model, int input_size, const SimulationOptions& options) {
  if (options.second_stage == SecondStage::exact || options.second_stage == SecondStage::none) return 0;
  if (options.second_stage_examples > 0) return options.second_stage_examples;
  // Growing as sqrt(N), both the fit's excess error and the examples' share of the load vanish.
  const double parameters =
      model.hidden_units * (sector_of(model) == Sector::mean ? 1.0 : model.hidden_units);
  const double factor =
      (options.second_stage == SecondStage::online ? 40 : 10) * (model.task == Task::classification ? 3 : 1);
  return std::llround(factor * std::max(parameters, 4.0) * std::sqrt(std::max(input_size, 100)));
}

SecondStageResult run_second_stage(const Model& model, const Architecture& architecture,
                                   const MatrixXd& overlaps, const Coordinates& coordinates,
                                   const SimulationOptions& options, const Context& context) {
  const ReducedTeacher teacher(model, overlaps, context);
  const auto error_of = [&](const MatrixXd& weights) {
    const double error = model.task == Task::classification
                             ? teacher.misclassification_rate(weights, coordinates)
                             : regression_error(architecture.activation, overlaps * weights.transpose(),
                                                weights * weights.transpose())
                                   .value;
    if (std::isfinite(error)) return error;
    throw ComputeError("eps_g is not finite: the fitted student reaches fields where the activation is not");
  };
  Stream informed(context.kernels(), coordinates, Purpose::exact_stage);
  const double least = error_of(best_weights(architecture, teacher, overlaps, informed, context));
  if (options.second_stage == SecondStage::exact) return {.generalisation_error = least};

  Stream training(context.kernels(), coordinates, Purpose::training);
  Stream starts(context.kernels(), coordinates, Purpose::student_start);
  const Sample sample =
      teacher.draw(training, second_stage_examples(model, coordinates.input_size, options), model.noise);
  const double error = error_of(options.second_stage == SecondStage::batch
                                    ? fit_batch(architecture, sample, starts, context).weights
                                    : fit_online(architecture, sample, starts, context));
  return {.generalisation_error = error, .fit_excess = error - least};
}

}  // namespace rhochi::sim
