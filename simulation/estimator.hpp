// The two-stage algorithm on a user's own arrays. Inputs and labels are centred first.
#pragma once

#include <span>
#include <vector>

#include "simulation/sample_spectrum.hpp"

namespace rhochi {

/// A table that the caller owns, one row an example, row after row.
struct InputRows {
  std::span<const double> values;
  int columns = 0;
};

struct EstimatorOptions {
  int hidden_units = 0;  ///< K, at most the number of directions in the inputs; 0: the estimate, or else 1
  Function activation = {};  ///< h
  /// F. In regression its x is the label with mean 0 and variance 1. In classification x is the label,
  /// which must be -1 or 1, and y is the running Hebb field. Empty: in regression whichever of x^2 and
  /// tanh(x) shows more units, and in classification the paper's.
  Function weight = {};
  Task task = Task::regression;
  /// Columns that are constant or depend on earlier ones are then left out, and a table with fewer than two
  /// rows a column is cut down to its leading principal components.
  bool whiten = true;
  std::optional<Side> side = {};  ///< the only end of the spectrum to look at; unset: both
  /// Real inputs are not Gaussian, so the bulk's reach comes from shuffling the weights among the examples.
  /// Each shuffle costs a pass over the data, and a false alarm has a chance of about 1 / shuffles for each
  /// side and weight. With whitening, C is damped along rare and heavy-tailed directions, or they would set
  /// that reach. 0: Gaussian inputs are assumed, as in sample_spectrum().
  int shuffles = 99;
  std::uint64_t seed = 1;
  Resources resources = {};
};

/// offset + gain K^-1/2 sum_i h(weights_i . xi + biases_i); in classification, the sign of that.
struct FittedCommittee {
  Function activation = {};
  Task task = Task::regression;
  std::vector<double> weights = {};  ///< K rows
  std::vector<double> biases = {};
  double gain = 1;
  double offset = 0;
};

/// Matrices are stored row after row, and their rows are as long as the inputs'.
struct CommitteeFit {
  std::vector<double> input_mean = {};
  /// whitening (xi - input_mean) has the unit matrix as its covariance, with the divisor P. It has one row
  /// for each eigenvalue, and is the unit matrix itself without whitening.
  std::vector<double> whitening = {};
  std::vector<double> eigenvalues = {};  ///< ascending
  /// K eigenvectors, as weights on the centred inputs: those on `count.side` first, and at each end the
  /// outermost first. With whitening, the projections on them are uncorrelated and have variance 1.
  std::vector<double> directions = {};
  std::vector<double> hebb = {};  ///< the Hebb vector in the same form, or zero
  UnitCount count;  ///< unless a side is named, its own is where eigenvalues stand out more, the Hebb
                    ///< vector's apart
  FittedCommittee committee;
  std::vector<Side> direction_sides = {};  ///< one for each row of `directions`
  std::vector<double> direction_eigenvalues = {};
  Function weight = {};  ///< the F that was given or chosen
};

/// Both stages use all the examples. Throws InputError for tables that do not match or are not finite.
CommitteeFit fit_committee(InputRows inputs, std::span<const double> labels, const EstimatorOptions& options,
                           const Monitor& monitor = {});

std::vector<double> predict(const FittedCommittee& committee, InputRows inputs);

}  // namespace rhochi
