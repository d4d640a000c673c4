// The load alpha_c at which the extreme eigenvectors start to overlap with the teacher.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "theory/model/covariance.hpp"
#include "theory/model/estimate.hpp"
#include "theory/model/model.hpp"

namespace rhochi {

enum class Status { ok, no_signal, unbounded_weight, not_converged };

std::string_view to_string(Status status);

struct TheoryOptions {
  /// Relative error to refine to. Unset: 1e-9, or what a rough problem allows (Threshold::tolerance).
  std::optional<double> tolerance = {};
  bool with_generalisation_error = true;  ///< in curves; it is their costliest column
  Covariance covariance = {};
  int input_size = 0;  ///< the N at which a covariance without a limit is taken: all but identity and ar1
};

struct Threshold {
  Status status = Status::not_converged;
  std::string message = {};  ///< unless ok: why, and what to try
  /// alpha_c. When not converged, the best value reached with its error, if there is one.
  std::optional<Estimate> critical_load = {};
  std::optional<Side> side = {};
  std::optional<double> chi = {};          ///< at alpha_c
  std::vector<Estimate> transitions = {};  ///< every load at which rho leaves or rejoins zero, ascending
  double tolerance = 0;                    ///< the one in force
  std::optional<double> chi_error = {};    ///< set whenever chi is
  /// The distinct loads at which an outlier of the sector or side first leaves the bulk, ascending.
  std::vector<Estimate> onsets = {};
  std::vector<int> multiplicities = {};  ///< how many do so at each
  int directions = 0;                    ///< the number of eigenvectors that rho is taken over
  /// With the optimal F: the alpha_c of matrix-valued weights and of message passing.
  std::optional<Estimate> critical_load_bound = {};
  /// The label has a mean direction, which is learnt at any load. That bound then limits no other direction.
  bool bound_is_of_mean_direction = false;
};

Threshold threshold(const Model& model, const TheoryOptions& options = {});

/// The side that a simulation should use. Unlike Threshold::side it exists even without a transition.
Side informative_side(const Model& model);

/// The model with what a simulation needs filled in: that side, and without sectors the number of directions.
Model with_measure(Model model, const TheoryOptions& options = {});

}  // namespace rhochi
