// Importance sampling for a link's rare events. A patch is a narrow normal density q around a part of one,
// and gets a rule of its own. Every point, of that rule or of the usual one for the density p, then counts
// with p / (p + sum of all q). That is unbiased, wherever the patches lie (Veach's balance heuristic).
#pragma once

#include "theory/cubature/lines.hpp"
#include "theory/cubature/rare_events.hpp"

namespace rhochi::detail {

/// z = centre + axes u, for standard normal u.
struct Patch {
  std::vector<double> centre;
  std::vector<double> axes;     ///< row by row
  std::vector<double> inverse;  ///< of `axes`
  double volume = 1;            ///< their determinant
};

struct PatchedEvent {
  double probability = 0;
  double hits_per_point = 0;  ///< its points among those of all rules, for each point of one rule
  double hits_per_line = 0;
};

struct Patches {
  std::vector<Patch> list = {};
  std::vector<PatchedEvent> events = {};
  bool need_lines = false;  ///< some event is a thin, curved shell, which no patch fits but lines cross

  /// Gives the points of any of the rules their weights, and none outside the ball.
  void balance(Points& points, const Ball& ball) const;
  /// The probability of the events that rules of this size meet too seldom for their scatter to show it.
  [[nodiscard]] double missed_by(double size, bool of_lines) const;
};

Patches patches_for(std::span<const RareEvent> events, const Breaks& breaks);

}  // namespace rhochi::detail
