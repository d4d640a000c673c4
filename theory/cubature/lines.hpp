// A rule for rough integrands: parallel lines through evenly spread points, each split where it crosses a
// break. Every piece gets a randomly shifted rule, so the estimate is unbiased whichever breaks are found:
// one that is missed only adds to the scatter between seeds.
#pragma once

#include "theory/cubature/points.hpp"
#include "theory/model/link.hpp"

namespace rhochi::detail {

/// The surfaces on which a function of the fields takes given values.
struct LevelSets {
  Link function;
  std::vector<double> levels = {};  ///< ascending
  bool has_poles = false;           ///< the link has them there, and is not evaluated as close
  bool has_hidden_jumps = false;    ///< it jumps where no earlier set says, so its jumps are searched for
};

/// In order: a function may be rough on the surfaces of those before it.
using Breaks = std::vector<LevelSets>;

/// No simple sum of its components vanishes, so it is parallel to no plane that a user is likely to write.
std::vector<double> oblique_direction(int dimension);

struct LineRule {
  std::vector<double> direction;  ///< of any length, and with no negative component
  std::size_t lines = 0;          ///< as the `count` of visit_cube
  double step = 0;                ///< along a line
  std::uint64_t seed = 0;
};

/// The ball is not folded.
void visit_lines(const Ball& ball, const Breaks& breaks, const LineRule& rule, const PointVisitor& visit);

/// A batch of lines z = origin + x direction, |x| < reach.
struct Lines {
  double radius = 0;  ///< of the ball that they cross
  std::vector<double> direction;
  std::vector<double> origins = {};  ///< in the layout of Points::fields
  std::vector<double> reach = {};
  double unscanned_rim = 1;  ///< of the ball, where a break is not worth finding
};

struct LinePoint {
  int line = 0;
  double x = 0;

  auto operator<=>(const LinePoint&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

std::vector<double> fields_on(const Lines& lines, std::span<const LinePoint> points);

/// Where the lines cross the breaks, in order, as far as a scan with this step shows.
std::vector<LinePoint> crossings(const Lines& lines, const Breaks& breaks, double step);

}  // namespace rhochi::detail
