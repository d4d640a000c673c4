// Two ways to the law of S = sum h(y_i) + sqrt(K) sigma z = sqrt(K) tau, each in about log K convolutions.
#pragma once

#include <vector>

#include "theory/law/committee.hpp"
#include "theory/law/law.hpp"

namespace rhochi::detail {

inline constexpr int compressed_levels = 5;
inline constexpr int density_levels = 4;

/// A noise below this share of h's scale makes the lattice finer, by up to the same factor.
inline constexpr double finest_noise = 1e-3;

/// The probability below which a compression drops a panel.
inline double compression_cutoff(int level) { return 1e-22 * std::pow(1e-3, level); }

/// Nodes with signed weights that average smooth functions of S. Quick. Empty if the weights grow too large
/// for that, as they do when h is nearly always at one value.
std::vector<Atom> compressed_law(const Committee& committee, int level);

/// The atoms and the density itself, for any function of S.
Law density_law(const Committee& committee, const Fineness& fineness);
Fineness fineness_for(const Committee& committee, int level);
/// For terms of this scale, and others of a `smaller` one, if that is not 0.
Fineness fineness_for(double scale, double smaller, int level);

/// The atom that a flat piece of h gives.
Atom atom_of(const Piece& piece, Spread field = {});

/// The law of h(y).
Law unit_law(const Unit& unit, const Fineness& fineness);
/// The same for another field, which gives h the spread `value`. The moments are those of the standardised y.
Law unit_law(const Unit& unit, Spread field, Spread value, const Fineness& fineness);

/// The laws of a sum of two terms, of `count` like terms, and of a Gaussian noise.
Law convolve(const Law& a, const Law& b, const Fineness& fineness);
Law power_of(const Law& law, int count, const Fineness& fineness);
Law noise_law(double deviation, const Fineness& fineness);

/// Adds the moments at u to a panel's nodes on (0, 1), with Lagrange's weights.
void spread(const LegendreRule& rule, double u, const Moments& moments, MomentsOf<PanelValues>& onto);

}  // namespace rhochi::detail
