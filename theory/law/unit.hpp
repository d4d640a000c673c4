// One hidden unit: the shape of h, the values it reaches, and its Gaussian averages.
#pragma once

#include <vector>

#include "theory/numerics/gauss.hpp"
#include "theory/numerics/pieces.hpp"

namespace rhochi::detail {

/// No average looks at a field y beyond this; its probability is 1e-88.
inline constexpr double field_cutoff = 20;
inline constexpr Domain field_domain{{-HUGE_VAL, HUGE_VAL}, {-field_cutoff, field_cutoff}};

/// Of a law; the default is that of a field y. Given what overlapping units share, y has another.
struct Spread {
  double mean = 0;
  double deviation = 1;

  [[nodiscard]] Interval within(double deviations) const {
    return {mean - deviations * deviation, mean + deviations * deviation};
  }
};

struct Unit {
  Profile profile;
  ValueSet values = {};
  double mean = 0;        ///< <h>
  double deviation = 0;   ///< sqrt(<h^2> - <h>^2)
  double slope = 0;       ///< <y h>, and exactly 0 if that is mere rounding
  double unresolved = 0;  ///< probability that the rounding of y hides beside a pole of h
  /// Whether fields beyond 12 add to <h^2>, as for exp(4 x). Then only the moments above reach far enough.
  bool has_remote_variance = false;

  [[nodiscard]] const Function& activation() const { return profile.function; }
  [[nodiscard]] double mean_square() const { return mean * mean + deviation * deviation; }
  /// The size of h's variation, or of h itself if it is constant. Never 0.
  [[nodiscard]] double scale() const;
  /// The same, but not far above h's usual values if rare ones set its variance.
  [[nodiscard]] double usual_scale() const;

  /// Whether h(s x) = h(x) for all s > 0, as for sign(x).
  [[nodiscard]] bool is_scale_free() const;

  /// Whether h(-x) = -h(x), to rounding.
  [[nodiscard]] bool is_odd() const;
  /// Whether h(x) = a + b x, to rounding.
  [[nodiscard]] bool is_affine() const;

  /// A rule for |y| < cutoff that is split at h's knots.
  [[nodiscard]] std::vector<Node> rule(double cutoff, double widest) const;
  /// The edges of such a rule on a range of y. Like all nodes here, they are in the field's deviations.
  [[nodiscard]] std::vector<double> edges(Interval range, double widest, Spread field = {}) const;
  [[nodiscard]] std::vector<double> activations_at(const std::vector<Node>& nodes, Spread field = {}) const;
};

/// Throws InputError if h is NaN or has no finite variance.
Unit make_unit(const Function& activation);

/// Why a method that needs <h^2> cannot take a unit that `has_remote_variance`.
inline constexpr std::string_view remote_variance =
    "the activation grows so fast that fields which all but never occur set <h^2>";

/// The unit a h(x), for an output weight a other than 0.
Unit weighted_unit(Unit unit, double weight);

/// sign(h(x)), with the guards that find its jumps.
Function sign_of(const Function& activation);

}  // namespace rhochi::detail
