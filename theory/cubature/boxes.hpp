// Branch and bound on a link's interval bounds: boxes of fields are halved, and dropped as soon as the link
// cannot pass a level in them. That leads to features which no sample would meet.
#pragma once

#include <array>

#include "theory/model/link.hpp"
#include "theory/model/shape/profile.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::detail {

struct Box {
  std::array<Interval, max_link_fields> sides = {};
  double reach = 0;        ///< side * link stays below this in the box
  double probability = 1;  ///< that it stands for
};

/// The fields at which side * link > level, where side is 1 or -1.
struct Excursion {
  Link link;
  int dimension = 1;
  double side = 1;
  double level = 0;

  /// The box in which no field is larger than `size`.
  [[nodiscard]] Box cube(double size) const;
  /// Cuts the boxes across an axis, and returns the halves that may hold a part of the excursion.
  [[nodiscard]] std::vector<Box> halves(const std::vector<Box>& boxes, int axis) const;
  /// A point of each box, in the layout of Link::Batch.
  [[nodiscard]] std::vector<double> points_in(std::span<const Box> boxes) const;
};

}  // namespace rhochi::detail
