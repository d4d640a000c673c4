// All the eigenvalues of one trial, and the number of hidden units that they show.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "simulation/simulate.hpp"

namespace rhochi {

/// Made from the examples alone, without K.
struct UnitCount {
  std::optional<int> hidden_units = {};  ///< unset if it sees none, or cannot judge
  Side side = Side::smallest;
  int outliers = 0;                  ///< eigenvalues on that side beyond `limit`, the mean sector's included
  std::optional<double> limit = {};  ///< which an eigenvalue of the bulk seldom passes; unset: cannot judge
  std::string message = {};          ///< the finding as a sentence
};

struct SampleSpectrum {
  std::vector<double> eigenvalues = {};  ///< all N, ascending; with whitening, of C v = l D v
  UnitCount count;
};

/// The same examples as the job has in simulate(). Needs the direct engine. Validates before it allocates.
SampleSpectrum sample_spectrum(const Model& model, const Job& job, const SimulationOptions& options = {},
                               const Monitor& monitor = {});

}  // namespace rhochi
