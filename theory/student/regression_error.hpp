// eps_g = <(tau - sigma)^2> / 2 of the symmetric student, without the label noise, and its minimum.
#pragma once

#include <vector>

#include "theory/law/committee.hpp"
#include "theory/student/gaussian_pair.hpp"

namespace rhochi::detail {

struct Overlaps {
  double symmetric = 0;   ///< r
  double difference = 0;  ///< rho
};

/// The teacher is u = b = 1.
struct Student {
  double u = 0;
  double b = 0;
};

class RegressionError {
 public:
  RegressionError(const Committee& committee, bool has_differences);

  struct Optimum {
    Student student;
    Estimate error;
  };
  [[nodiscard]] Optimum least(const Overlaps& overlaps) const;
  /// The best of a fixed grid of students, with b != 0 if there are differences.
  [[nodiscard]] Student rough_optimum(const Overlaps& overlaps) const {
    return best_of_grid(overlaps, has_differences_);
  }
  [[nodiscard]] Estimate at(const Overlaps& overlaps, Student student, int level = 0) const;

 private:
  enum class Accuracy { series_only, full };

  [[nodiscard]] double norm(Student student) const;
  [[nodiscard]] Estimate evaluate(const Overlaps& overlaps, Student student, const ScaledActivation& scaled,
                                  Accuracy accuracy) const;
  [[nodiscard]] Student best_of_grid(const Overlaps& overlaps, bool with_differences) const;
  [[nodiscard]] Optimum descend(const Overlaps& overlaps, Student start, int free_variables) const;

  int size_;
  bool has_differences_;
  double length_penalty_;  ///< if the student's length has no effect, it is held, or Newton would wander
  GaussianPair pair_;
  std::array<ScaledActivation, 2> teacher_;                 ///< by level
  std::vector<std::pair<Student, ScaledActivation>> grid_;  ///< u, b >= 0
};

}  // namespace rhochi::detail
