// What a right simulation at finite N can give, from the theory for N -> infinity alone.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compare/measurements.hpp"
#include "theory/curve.hpp"

namespace rhochi::compare {

/// The N whose allowances apply to data that give none, in units of K.
inline constexpr int assumed_size_per_unit = 100;

struct Prediction {
  CurvePoint here;
  PerQuantity<double> slope = {};  ///< per e-fold of the load
  double distance = 1;             ///< to the nearest transition, relative to the larger of the two loads
  bool edge_sticks = false;  ///< the bulk ends at the bound of F, which a finite sample nears only slowly
};

struct Predictions {
  Model model;
  Threshold threshold = {};
  std::map<double, Prediction> at = {};  ///< by load
};

Predictions predict(const Model& model, std::span<const double> loads, const TheoryOptions& options);

struct Expectation {
  std::optional<double> value = {};  ///< the theory's
  double scale = 0;                  ///< how much it moves per e-fold of the load; the rest scale with it
  double below = 0;                  ///< the allowance on either side
  double above = 0;
  double scatter = 0;      ///< of one trial, generously
  double expansion = 0;    ///< the next order in 1/N relative to the first
  double unremoved = 0;    ///< the part of `above` that extrapolation in 1/N does not remove
  double imprecision = 0;  ///< the theory's own error and the data's rounding, which come on top
  double widest = 0;       ///< a check with a wider limit than this would pass nearly anything
  /// Why no value can confirm the theory here. One above value + above still refutes it, if that is finite.
  std::string obstacle = {};
};

Expectation expect(const Predictions& theory, const MeasuredPoint& point, Quantity quantity);

}  // namespace rhochi::compare
