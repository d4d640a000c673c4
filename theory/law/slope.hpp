// The inverse of h on a piece where it rises or falls.
#pragma once

#include <vector>

#include "theory/law/unit.hpp"
#include "theory/numerics/search.hpp"

namespace rhochi::detail {

class Slope {
 public:
  Slope(const Unit& unit, const Piece& piece);

  [[nodiscard]] Interval range() const { return {table_.front().value, table_.back().value}; }
  /// The y at which h has this value; past the range, the nearer end of the piece.
  [[nodiscard]] double preimage(double value) const;

 private:
  Function activation_;
  std::vector<Point> table_;  ///< at h's knots, in order of rising h
};

}  // namespace rhochi::detail
