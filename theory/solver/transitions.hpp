// The loads at which an outlier leaves or rejoins the bulk: the roots of <t e> = <t^2>, each at
// delta = 1 / <t e>, and the end of lambda's range if the edge sticks there with <t e> above <t^2>.
#pragma once

#include <vector>

#include "theory/solver/averager.hpp"
#include "theory/solver/saddle.hpp"

namespace rhochi::detail {

struct Transition {
  double delta = 0;
  double chi = 0;
  double rounding = 0;  ///< relative
};

struct SideTransitions {
  std::vector<Transition> list = {};  ///< ascending
  bool is_unbounded = false;
  double searched_to = HUGE_VAL;  ///< in delta; beyond it a signal would drown in the quadrature's noise
};

SideTransitions find_transitions(const Saddle& saddle, Side side, Sector sector);

/// For averages that depend on the load. `coarser`, the result of the level before, says where to look.
SideTransitions find_running_transitions(Averager& averager, int level, const Model& model, Side side,
                                         const SideTransitions* coarser);

/// What P -> infinity shows: the side of the bulk on which the sector's eigenvalue <F u^2> lies, if it is
/// apart from <F>, and whether F^2 or F is correlated with u^2 at all.
struct Drift {
  std::optional<Side> side = {};
  bool is_correlated = false;
};
Drift drift_of(const Sample& sample, Sector sector);

}  // namespace rhochi::detail
