#include "theory/cubature/subject.hpp"

#include <algorithm>
#include <cmath>

#include "theory/cubature/output_link.hpp"

namespace rhochi::detail {
namespace {

// The ball leaves out 1e-8 at first, and a fifth as much at each level. It is wider if <tau^2> needs that.
constexpr double first_radius = 5.6;
constexpr double radius_per_field = 0.27;
constexpr double radius_per_level = 0.25;
constexpr double usual_square_radius = 2.5;

constexpr int tail_cells = 40;  // each twice as wide as the last

}  // namespace

Ball Subject::ball(int level) const {
  const double wider = std::isinf(square_radius) ? 0 : std::max(square_radius - usual_square_radius, 0.0);
  return {space.dimension,
          first_radius + radius_per_field * space.dimension + radius_per_level * level + wider,
          space.symmetry.folded};
}

Subject subject_of(const Link& link, int fields, bool has_sectors) {
  FieldSpace space{fields, fields, active_directions(link, fields), has_sectors};
  if (!space.directions.empty()) space.dimension = static_cast<int>(space.directions.size()) / fields;
  Survey survey = survey_of(space.directions.empty() ? link : mixed(link, space.directions), space.dimension);
  for (int entry = 0; space.dimension == fields && entry < fields * fields; ++entry)
    space.directions.push_back(entry % (fields + 1) == 0 ? 1 : 0);
  space.symmetry = symmetry_of(survey);
  const Outputs outputs = outputs_of(survey);
  const double radius = square_radius(survey, outputs);
  std::vector<double> sloped = survey.values;
  std::erase_if(sloped, [&](double tau) {
    return !std::isfinite(tau) || std::ranges::binary_search(outputs.values.points, tau);
  });
  std::ranges::sort(sloped);
  return {std::move(space), std::move(survey), outputs, radius, std::move(sloped)};
}

std::vector<double> own_edges(const Subject& subject, std::size_t cells) {
  const std::vector<double>& sloped = subject.sloped;
  const auto& [whole, core, centre, scale, least_scale] = subject.outputs.domain;
  std::vector<double> edges{core.lower, core.upper};
  const std::size_t stride = sloped.size() / cells + 1;
  for (std::size_t rank = 0; rank < sloped.size(); rank += stride) edges.push_back(sloped[rank]);
  for (std::size_t rank = 1; rank < std::min(4 * stride, sloped.size()); rank *= 2)
    edges.insert(edges.end(), {sloped[rank - 1], sloped[sloped.size() - rank]});
  for (int i = 0; i < tail_cells; ++i) {
    for (const double reach : {scale, core.width()})
      edges.insert(edges.end(), {centre - std::ldexp(reach, i), centre + std::ldexp(reach, i)});
  }
  for (const Interval& part : subject.outputs.values.intervals)
    edges.insert(edges.end(), {part.lower, part.upper});
  std::erase_if(edges, [&range = whole](double tau) { return !std::isfinite(tau) || !range.contains(tau); });
  return edges;
}

}  // namespace rhochi::detail
