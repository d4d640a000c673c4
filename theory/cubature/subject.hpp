// All that the cubature knows of a link before it knows F.
#pragma once

#include "theory/cubature/cell_nodes.hpp"
#include "theory/cubature/patches.hpp"

namespace rhochi::detail {

struct Subject {
  FieldSpace space;
  Survey survey;
  Outputs outputs;
  double square_radius = 0;
  std::vector<double> sloped = {};  ///< the survey's outputs that are no atoms, ascending
  Patches patches = {};

  [[nodiscard]] Ball ball(int level) const;
  /// For the randomised rules, whose cost hardly depends on it.
  [[nodiscard]] Ball sampled_ball() const;
  /// The output at which a product, a norm or a ReLU makes E singular. May be NaN.
  [[nodiscard]] double at_origin() const { return survey.link(std::vector<double>(space.dimension)); }
};

Subject subject_of(const Link& link, int fields, bool has_sectors);

/// About so many cells with equal shares of the survey, and more towards the ends of tau.
std::vector<double> own_edges(const Subject& subject, std::size_t cells);

/// Edges that close in on the output at the origin.
std::vector<double> edges_towards_origin(const Subject& subject);

}  // namespace rhochi::detail
