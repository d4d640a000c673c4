// The shape of a function of one variable: knots between which it is smooth, monotone, and resolved by a
// polynomial of one panel. A formula's guards are followed innermost first, so that a feature is found from
// the subexpression that causes it, however narrow it is. Sampling finds the rest.
// The theory and the simulation both learn from here where h is rough.
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "theory/model/function.hpp"

namespace rhochi::detail {

struct Interval {
  double lower = 0;
  double upper = 0;

  [[nodiscard]] double width() const { return upper - lower; }
  [[nodiscard]] bool contains(double x) const { return lower <= x && x <= upper; }
};

/// Where to look.
struct Domain {
  Interval whole;     ///< where the argument can fall; may be infinite
  Interval core;      ///< where it does fall; the function is resolved only here
  double centre = 0;  ///< of the argument's law
  double scale = 1;   ///< of the argument's law
  /// Of its values near 0, if the law spans many orders of magnitude, as that of y^24 or exp(4 y) does.
  double least_scale = HUGE_VAL;

  /// The size beside which a distance from x is small.
  [[nodiscard]] double scale_at(double x) const {
    return std::min(scale, std::max(std::abs(x), least_scale));
  }
};

/// How hard to look. The theory integrates over every knot, often in several dimensions, so it takes few.
struct ProfileEffort {
  std::size_t most_knots = 6000;
  int first_cells = 1;  ///< to a scale. Sampling finds the features that are wider than a tenth of a cell.
};

struct Knot {
  enum class Kind { plain, extremum, rough };
  double x = 0;
  Kind kind = Kind::plain;
};

struct Profile {
  Function function;
  Domain domain;
  std::vector<Knot> knots = {};  ///< ascending; they span the whole domain, or a wide finite part of it
  double ordinary_size = 0;      ///< the upper quartile of |f| over the bulk of the law
  bool is_resolved = true;       ///< false if the function has more features than can be followed
  double narrowest_feature = 0;  ///< the narrowest panel that the core needed; at most the domain's scale
  ProfileEffort effort = {};

  [[nodiscard]] double rounding_at(double x) const;  ///< how far from x its two sides begin
  [[nodiscard]] bool is_rough() const;               ///< in the core
  /// The ends of `range` and the knots between them.
  [[nodiscard]] std::vector<double> edges_within(Interval range) const;
};

Profile make_profile(const Function& function, const Domain& domain, ProfileEffort effort = {});

/// The knots within the core that are left once neighbouring cells are joined, as far as the polynomial of
/// one panel fits them to the relative `tolerance`.
std::vector<Knot> essential_knots(const Profile& profile, double tolerance);

/// Throws InputError if the function is NaN on `range`, in or near the core. `role` and `argument` word that.
void refuse_nan(const Profile& profile, Interval range, std::string_view role, std::string_view argument);

/// Throws ComputeError if the profile could not follow its function.
void require_resolved(const Profile& profile);

/// The relative error that rounding the places of the function's breaks causes in its narrowest window.
double break_rounding(const Profile& profile);

[[noreturn]] void fail_on_value(const Function& function, double x, std::string_view role,
                                std::string_view argument);

}  // namespace rhochi::detail
