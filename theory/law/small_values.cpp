#include "theory/law/small_values.hpp"

#include <gsl/gsl_cdf.h>

#include <algorithm>
#include <array>

#include "theory/law/slope.hpp"
#include "theory/law/sum_law.hpp"

namespace rhochi::detail {
namespace {

/// By level, the probability of the sums within a step of 0. At first the usual lattice suffices for x^2. The
/// last leaves the optimal F nothing to gain there at the default tolerance.
constexpr std::array<double, compressed_levels> step_probabilities{1e-4, 2.5e-5, 5e-7, 1e-8, 1e-8};
/// That of the sums within the rounding of F's breaks.
constexpr double rounded_probability = 1e-7;
constexpr double break_place_rounding = 4e-15;  // of the scale, as in a profile

/// One unit's small values are at most this likely, however many units there are.
constexpr double largest_small_share = 0.1;
/// F's breaks are placed to 4e-9 of such a value, at least.
constexpr double common_value_margin = 1e6;
/// The product of two densities is then still a double.
constexpr double least_followed_value = 1e-120;

/// Such a lattice no longer keeps the panels at an extremum of h clear of h's rounding, which a high power
/// multiplies. These do.
constexpr double fine_relative_width = 1e-10;
constexpr double power_rounding = 3e-13;

/// Whether h's rounding near y is worth no more than that of y. In the tail of 1 + erf(x) it is all of h.
bool keeps_digits(const Function& activation, double y, double towards) {
  constexpr double tested_width = 1e-3;
  constexpr double field_rounding = 1e-13;
  const double width = tested_width * std::clamp(towards - y, -1.0, 1.0);
  PanelValues h{};
  activation.evaluate(nodes_on(y, y + width), h);
  return legendre_tail(h) * std::abs(width) < field_rounding * std::abs(h.back() - h.front());
}

/// On no slope of h does |h| stay below this with more than the given probability, unless those values are
/// mere rounding. Infinite if no slope is as likely.
double small_value(const Unit& unit, const std::vector<Piece>& pieces, double probability) {
  double least = HUGE_VAL;
  for (const Piece& piece : pieces) {
    if (piece.is_flat) continue;
    const double root = Slope(unit, piece).preimage(0);
    const double below_root = gsl_cdf_ugaussian_P(root);
    for (const double end : {piece.span.lower, piece.span.upper}) {
      const double room = gsl_cdf_ugaussian_P(end) - below_root;
      for (double share = probability; share < std::abs(room); share *= 2) {
        const double y = gsl_cdf_ugaussian_Pinv(below_root + std::copysign(share, room));
        const double value = std::abs(unit.activation()(y));
        if (value < least_followed_value || !keeps_digits(unit.activation(), y, root)) continue;
        least = std::min(least, value);
        break;
      }
    }
  }
  return least;
}

/// The sum is below this, but not 0, with about the given probability: all its units must be small or 0.
double small_sum(const Committee& committee, const std::vector<Piece>& pieces, double probability) {
  double silent = 0;
  for (const Piece& piece : pieces) {
    if (piece.is_flat && piece.start == 0)
      silent += gsl_cdf_ugaussian_P(piece.span.upper) - gsl_cdf_ugaussian_P(piece.span.lower);
  }
  const double small =
      std::pow(probability + std::pow(silent, committee.size), 1.0 / committee.size) - silent;
  return small_value(committee.unit, pieces,
                     std::clamp(small, probability / committee.size, largest_small_share));
}

/// The largest |h| at which likely values crowd within their own rounding, as where h is flat or saturates.
/// Convolution conserves their mass only on a lattice whose sums are exact there.
double crowded_value(const Unit& unit) {
  constexpr double likely_reach = 4;    // 3e-5 of the fields lie beyond
  constexpr double likely_node = 1e-6;  // lighter ones may be close merely because their cell is narrow
  const std::vector<Node> rule = unit.rule(likely_reach, 1);
  const std::vector<double> h = unit.activations_at(rule);
  double largest = 0;
  for (std::size_t i = panel_order / 2; i < h.size(); i += panel_order) {  // the middle of each cell
    if (rule[i].weight > likely_node && std::abs(h[i + 1] - h[i]) < value_rounding * std::abs(h[i]))
      largest = std::max(largest, std::abs(h[i]));
  }
  return largest;
}

}  // namespace

double least_output_scale(const Committee& committee) {
  const Unit& unit = committee.unit;
  const std::vector<Piece> pieces = pieces_of(unit.profile, field_domain.core);
  const double least = std::min({unit.usual_scale() < unit.scale() ? unit.usual_scale() : HUGE_VAL,
                                 small_sum(committee, pieces, rounded_probability) / break_place_rounding,
                                 small_value(unit, pieces, largest_small_share) * common_value_margin});
  return std::max(least, committee.noise);
}

Fineness with_small_values(Fineness fineness, const Committee& committee, int level) {
  const Unit& unit = committee.unit;
  if (unit.usual_scale() < unit.scale()) fineness.largest_atom_scale = committee.size * unit.usual_scale();
  const std::vector<Piece> pieces = pieces_of(unit.profile, field_domain.core);
  const double shrinking = fineness_at(level, 1).lattice / fineness_at(0, 1).lattice;
  double step = std::min(small_sum(committee, pieces, step_probabilities[0]) * shrinking,
                         small_sum(committee, pieces, step_probabilities.at(level)));
  if (step >= fineness.lattice) return fineness;
  const double crowded = crowded_value(unit);
  const double coarsest = std::max(crowded, std::sqrt(committee.size) * committee.noise / finest_noise);
  if (coarsest > 0) step = std::max(step, fineness_at(level, coarsest).lattice);
  if (step >= fineness.lattice) return fineness;
  fineness.lattice = std::ldexp(1.0, std::ilogb(step));
  fineness.least_relative_width = std::min(fine_relative_width, fineness.lattice / crowded);
  fineness.rounding = power_rounding;
  return fineness;
}

}  // namespace rhochi::detail
