// The least eps_g in regression over all the student's vectors: descents from the teacher's projection, and
// then from hops out of the best minimum until a whole round of them finds none lower.
// See docs/derivation.md, section 12.
#pragma once

#include "theory/student/free_error.hpp"

namespace rhochi::detail {

struct FreeOptimum {
  UnitVectors student;
  /// With the errors of the quadrature, the search and the projections. If the search has to end early, its
  /// part is the whole distance to FreeError::floor.
  Estimate error;
  double quadrature_error = 0;
  /// Whether the error reaches down to the floor. If not, it holds only if the search missed no lower
  /// minimum.
  bool reaches_floor = false;
};

/// `effort` multiplies the work that the search may do, and the rounds that must fail before it ends.
FreeOptimum least_free_error(const FreeError& error, const ProjectedTeacher& teacher, int effort = 1);

}  // namespace rhochi::detail
