// The loads at which an outlier leaves or rejoins the bulk (docs/derivation.md, section 6): the roots of
// <t e> = <t^2>, each at delta = 1 / <t e>, and the end of lambda's range if the edge sticks there with <t e>
// above <t^2>.
#pragma once

#include <vector>

#include "theory/solver/pipeline.hpp"
#include "theory/solver/saddle.hpp"

namespace rhochi::detail {

struct Transition {
  double delta = 0;
  double chi = 0;
  double floor = 0;             ///< of the relative error of delta
  double chi_conditioning = 1;  ///< chi's is so many times as large
  bool sticks = false;          ///< it lies at the end of lambda's range
};

struct SideTransitions {
  std::vector<Transition> list = {};  ///< ascending
  bool is_unbounded = false;
  double searched_to = HUGE_VAL;  ///< in delta; beyond it a signal would drown in the quadrature's noise
};

SideTransitions find_transitions(const Saddle& saddle, Side side);

/// Where the first of several outliers leaves the bulk, or the last rejoins it.
SideTransitions transitions_of_any(const std::vector<SideTransitions>& each);

/// For averages that depend on the load. `coarser`, the result of the level before, says where to look.
SideTransitions find_running_transitions(Pipeline& pipeline, int level, Mode mode, bool whiten, Side side,
                                         const SideTransitions* coarser);

/// What P -> infinity shows: the side of the bulk on which the mode's eigenvalue <F (1 + e)> lies, if it is
/// apart from <F>, and whether F^2 or F is correlated with E at all. If there are such eigenvalues on both
/// sides, it is the `preferred` one, or else that of the furthest.
struct Drift {
  std::optional<Side> side = {};
  bool is_correlated = false;
};
Drift drift_of(const Sample& sample, Mode mode, std::optional<Side> preferred = {});

}  // namespace rhochi::detail
