// Where the error of a result comes from, and what each stage may spend of it.
//
//   stage          what it leaves                              how that enters the bound
//   teacher        the error of its quadrature at one level    `level_safety` times the change between levels
//   teacher        what two levels share or agree on by luck   Floors, times `floor_safety`
//   weight         the rounding of F and of its breaks         Floors too
//   saddle point   its roots, found to rounding                far below any floor
//
// A result is `ok` once the sum is within the tolerance.
#pragma once

namespace rhochi::detail {

/// The default tolerances: what the methods reach within a fraction of a second.
inline constexpr double smooth_tolerance = 1e-9;  ///< h and F are both smooth
inline constexpr double exact_law_tolerance =
    1e-8;                                          ///< one of them is rough, but no density has to be fitted
inline constexpr double density_tolerance = 1e-6;  ///< F sees the fine structure of a fitted density
inline constexpr double last_resort_tolerance = 1e-4;     ///< a singular density meets a break of F
inline constexpr double least_spectrum_tolerance = 1e-7;  ///< the bulk's density is integrated no better

/// The change between two levels is about the error of the coarser, which is as a rule far the larger. This
/// covers an error that falls by only a quarter from level to level.
inline constexpr double level_safety = 3;

/// alpha_c goes as the signal to the power -2, and both sides of its equation have the floor.
inline constexpr double floor_safety = 4;

/// A signal must exceed the noise this many times to count; a weaker one gives no outlier.
inline constexpr double outlier_clearance = 10;
/// The search for transitions keeps further from the noise, so that what it finds is an outlier too.
inline constexpr double transition_clearance = 100;

/// The optimal F reads each node, where the noise is not averaged, and so keeps further still.
inline constexpr double pointwise_clearance = 1e3;

/// The errors of a channel that comparing two levels does not show.
struct Floors {
  double relative = 0;   ///< of any average
  double signal = 0;     ///< of a signal <t E>, as a share of the terms that cancel in it
  double noise = 0;      ///< likewise: a signal below this share is not told from zero
  double misplaced = 0;  ///< probability that may have been given to the wrong label
  double unseen = 0;     ///< probability that no node stands for
  double discarded = 0;  ///< a bound on <tr E^2> in the blocks where E was taken for noise
};

}  // namespace rhochi::detail
