#include "theory/student/generalisation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "theory/law/committee.hpp"
#include "theory/model/teacher.hpp"
#include "theory/student/classification_error.hpp"
#include "theory/student/free_search.hpp"
#include "theory/student/free_votes.hpp"
#include "theory/student/regression_error.hpp"

namespace rhochi::detail {
namespace {

constexpr std::string_view searched_minimum =
    "eps_g is the lowest minimum that a search from many starts found, so its error is an estimate and no "
    "bound.";

std::string student_obstacle(const Model& model) {
  if (!model.link.empty()) return "A link has no second stage, and so no eps_g: that takes a committee.";
  const int most_free = model.task == Task::classification ? max_free_voters : max_weighted_units;
  if (!uses_sector(model) && model.hidden_units > most_free) {
    return fmt::format(
        "Without a sector, eps_g in {} is a search over all the student's weights, which is done only up to "
        "K = {}.",
        to_string(model.task), most_free);
  }
  if (model.task == Task::classification && model.hidden_units > max_sampled_units) {
    return fmt::format("The misclassification rate is sampled, which is done only up to K = {}.",
                       max_sampled_units);
  }
  if (make_committee(model).unit.has_remote_variance)
    return fmt::format("There is no eps_g: {}.", remote_variance);
  return {};
}

}  // namespace

double hebb_overlap(double signal, double output_square, double delta, bool whiten) {
  if (signal == 0) return 0;
  const double ratio = output_square / (signal * signal);
  return 1 / std::sqrt(1 + (whiten ? std::max(ratio - 1, 0.0) / (delta - 1) : ratio / delta));
}

struct Generalisation::Students {
  explicit Students(const Model& model) : unit(make_committee(model).unit) {
    if (!uses_sector(model)) {
      free_error.emplace(unit, free_teacher.emplace(model));
      if (model.task == Task::classification) free_votes.emplace(unit, *free_teacher);
      return;
    }
    const SymmetricTeacher teacher{model.hidden_units, *common_overlap(model)};
    const bool has_differences = sector_of(model) == Sector::difference;
    weight_square = std::pow(*common_output_weight(model), 2);
    regression.emplace(unit, teacher, has_differences);
    if (model.task == Task::classification) classification.emplace(unit, teacher, has_differences);
  }

  Unit unit;  ///< the others refer to it
  double weight_square = 1;
  std::optional<RegressionError> regression;
  std::optional<ClassificationError> classification;
  std::optional<FreeTeacher> free_teacher;
  std::optional<FreeError> free_error;
  std::optional<FreeVotes> free_votes;
};

Generalisation::Generalisation(const Model& model)
    : obstacle_(student_obstacle(model)),
      students_(obstacle_.empty() ? std::make_unique<Students>(model) : nullptr) {}

Generalisation::~Generalisation() = default;

std::optional<Estimate> Generalisation::least_error(Estimate symmetric_overlap, Estimate difference_overlap) {
  if (!students_) return std::nullopt;
  const RegressionError& regression = students_->regression.value();
  const Overlaps overlaps{symmetric_overlap.value, difference_overlap.value};
  if (students_->classification) {
    Estimate error = students_->classification->least(overlaps, regression.rough_optimum(overlaps)).rate;
    error.error += symmetric_overlap.error + difference_overlap.error;
    return error;
  }
  const auto [student, least] = regression.least(overlaps);
  last_relative_error_ = least.error / (std::pow(students_->unit.scale(), 2) + regression.shared_variance());
  // At a minimum the student's own shift is of second order. The factor 2 covers the overlaps' other side.
  const Overlaps shifted{std::max(overlaps.symmetric - symmetric_overlap.error, -1.0),
                         std::max(overlaps.difference - difference_overlap.error, -1.0)};
  const double error = least.error + 2 * std::abs(regression.at(shifted, student).value - least.value);
  return Estimate{students_->weight_square * least.value, students_->weight_square * error};
}

std::optional<Estimate> Generalisation::least_error(const ReducedSpace& space) {
  if (!students_) return std::nullopt;
  const FreeTeacher& teacher = students_->free_teacher.value();
  const FreeError& regression = students_->free_error.value();
  const ProjectedTeacher projected = teacher.project(space.projections, space.error);
  const FreeOptimum best = least_free_error(regression, projected);
  caveat_ = students_->free_votes || !best.reaches_floor ? searched_minimum : "";
  if (students_->free_votes) return students_->free_votes->least(projected, best.student);
  last_relative_error_ = best.quadrature_error / regression.variance();
  return Estimate{teacher.weight_square * best.error.value, teacher.weight_square * best.error.error};
}

}  // namespace rhochi::detail
