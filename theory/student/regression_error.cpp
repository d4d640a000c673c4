#include "theory/student/regression_error.hpp"

#include <algorithm>

#include "theory/numerics/newton.hpp"

namespace rhochi::detail {

RegressionError::RegressionError(const Committee& committee, bool has_differences)
    : size_(committee.size),
      has_differences_(has_differences),
      pair_(committee.unit),
      teacher_{pair_.scaled(1, 0), pair_.scaled(1, 1)} {
  std::vector<double> lengths{0.1, 0.3, 0.5, 0.7, 0.85, 1, 1.2, 1.6, 2.4};
  for (const double b : {0.0, 0.15, 0.4, 0.6, 0.8, 1.0, 1.3}) {
    if (b > 0 && !has_differences) break;
    for (const double u : lengths) grid_.emplace_back(Student{u, b}, pair_.scaled(norm({u, b}), 0));
    // A student whose units are alike, or lie along one line, needs u of order sqrt(K) to match <h>.
    for (const double share : {0.5, 1.0}) {
      const Student wide{share * std::sqrt(size_), b};
      if (wide.u > lengths.back()) grid_.emplace_back(wide, pair_.scaled(norm(wide), 0));
    }
  }
}

double RegressionError::norm(Student student) const {
  return std::sqrt((student.u * student.u + student.b * student.b * (size_ - 1)) / size_);
}

Estimate RegressionError::evaluate(const Overlaps& overlaps, Student student, const ScaledActivation& scaled,
                                   Accuracy accuracy) const {
  const ScaledActivation& teacher = teacher_[scaled.level];
  const double shift = scaled.mean - teacher.mean;
  const double base = (size_ * shift * shift + teacher.variance + scaled.variance) / 2;
  Estimate error{base, 2e-14 * (base + size_ * std::abs(shift * teacher.mean))};
  const auto add = [&](double factor, const ScaledActivation& other, double correlation) {
    if (factor == 0) return;
    correlation = std::clamp(correlation, -1.0, 1.0);
    const Estimate term = accuracy == Accuracy::full ? pair_.covariance(scaled, other, correlation)
                                                     : GaussianPair::series(scaled, other, correlation);
    error.value += factor * term.value;
    error.error += std::abs(factor) * (term.error + 1e-14 * std::abs(term.value));
  };
  const double others = size_ - 1;
  const double along = student.u * overlaps.symmetric / (size_ * scaled.scale);
  const double across = student.b * overlaps.difference / (size_ * scaled.scale);
  add(-1, teacher, along + others * across);
  add(-others, teacher, along - across);
  add(others / 2, scaled,
      student.b == 0
          ? 1
          : (student.u * student.u - student.b * student.b) / (size_ * scaled.scale * scaled.scale));
  return error;
}

Estimate RegressionError::at(const Overlaps& overlaps, Student student, int level) const {
  return evaluate(overlaps, student, pair_.scaled(norm(student), level), Accuracy::full);
}

Student RegressionError::best_of_grid(const Overlaps& overlaps, bool with_differences) const {
  Student best;
  double least = HUGE_VAL;
  for (const auto& [unsigned_student, scaled] : grid_) {
    if ((unsigned_student.b > 0) != with_differences) continue;
    for (const Student signs : {Student{1, 1}, {-1, 1}, {1, -1}, {-1, -1}}) {
      const Student student{signs.u * unsigned_student.u, signs.b * unsigned_student.b};
      const double error = evaluate(overlaps, student, scaled, Accuracy::series_only).value;
      if (error < least - 1e-12 * teacher_[0].variance) best = student, least = error;
    }
  }
  return best;
}

RegressionError::Optimum RegressionError::descend(const Overlaps& overlaps, Student start,
                                                  bool with_differences) const {
  const auto error_at = [&](Accuracy accuracy) {
    return [&, accuracy](PlanePoint p) {
      return evaluate(overlaps, {p[0], p[1]}, pair_.scaled(norm({p[0], p[1]}), 0), accuracy).value;
    };
  };
  // For a rough h the valley narrows as the overlaps tend to 1.
  const double least_overlap =
      with_differences ? overlaps.symmetric * overlaps.difference : overlaps.symmetric;
  const NewtonOptions options{.dimensions = with_differences ? 2 : 1,
                              .step = 3e-4 * std::sqrt(1.0001 - least_overlap * least_overlap),
                              .gain_tolerance = 1e-13 * teacher_[0].variance};
  PlaneMinimum minimum = newton_minimum(error_at(Accuracy::series_only), {start.u, start.b}, options);
  Student student{minimum.point[0], minimum.point[1]};
  // The series' remainder shifts the minimum, which changes its value at second order.
  if (evaluate(overlaps, student, pair_.scaled(norm(student), 0), Accuracy::series_only).error >
      1e-9 * teacher_[0].variance) {
    minimum = newton_minimum(error_at(Accuracy::full), minimum.point, options);
    student = {minimum.point[0], minimum.point[1]};
  }
  Estimate error = at(overlaps, student);
  error.error += 3 * minimum.remaining_gain + options.gain_tolerance;
  return {student, error};
}

RegressionError::Optimum RegressionError::least(const Overlaps& overlaps) const {
  Optimum best = descend(overlaps, best_of_grid(overlaps, false), false);
  if (has_differences_) {
    const Optimum specialised = descend(overlaps, best_of_grid(overlaps, true), true);
    if (specialised.error.value < best.error.value) best = specialised;
  }
  best.error.error += 3 * std::abs(at(overlaps, best.student, 1).value - best.error.value);
  best.error.value = std::max(best.error.value, 0.0);
  return best;
}

}  // namespace rhochi::detail
