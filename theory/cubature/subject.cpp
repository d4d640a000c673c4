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
constexpr int sampled_ball_level = 9;  // 1e-15 lies beyond

constexpr double rare_event_radius = 10;  // what is left out must be far rarer than the event
constexpr int origin_cells = 12;          // to each side, and each a quarter as wide as the last
constexpr int tail_cells = 40;            // each twice as wide as the last

void project(RareEvent& event, const FieldSpace& space) {
  event.where.link = mixed(event.where.link, space.directions);
  event.where.dimension = space.dimension;
  for (std::vector<double>& point : event.points) {
    std::vector<double> active(space.dimension);
    for (std::size_t entry = 0; entry < space.directions.size(); ++entry)
      active[entry % space.dimension] += space.directions[entry] * point[entry / space.dimension];
    point = active;
  }
}

}  // namespace

Ball Subject::ball(int level) const {
  const double wider = std::isinf(square_radius) ? 0 : std::max(square_radius - usual_square_radius, 0.0);
  return {space.dimension,
          first_radius + radius_per_field * space.dimension + radius_per_level * level + wider,
          space.symmetry.folded};
}

Ball Subject::sampled_ball() const {
  // The survey has seen that the link is a number within its reach.
  const double usual =
      patches.events.empty() ? std::min(ball(sampled_ball_level).radius, survey_reach) : rare_event_radius;
  const double radius = std::max(usual, ball(1).radius);
  return {space.dimension, radius};
}

Subject subject_of(const Link& link, int fields, bool has_sectors) {
  std::vector<RareEvent> events = rare_events(link, fields);
  FieldSpace space{fields, fields, active_directions(link, fields, events), has_sectors};
  if (!space.directions.empty()) {
    space.dimension = static_cast<int>(space.directions.size()) / fields;
    for (RareEvent& event : events) project(event, space);
  }
  Survey survey =
      survey_of(space.directions.empty() ? link : mixed(link, space.directions), space.dimension, events);
  for (int entry = 0; space.dimension == fields && entry < fields * fields; ++entry)
    space.directions.push_back(entry % (fields + 1) == 0 ? 1 : 0);
  space.symmetry = symmetry_of(survey);
  Patches patches = patches_for(events, survey.breaks);
  const Outputs outputs = outputs_of(survey);
  const double radius = square_radius(survey, outputs);
  std::vector<double> sloped = survey.values;
  std::erase_if(sloped, [&](double tau) {
    return !std::isfinite(tau) || std::ranges::binary_search(outputs.values.points, tau);
  });
  std::ranges::sort(sloped);
  return {std::move(space), std::move(survey), outputs, radius, std::move(sloped), std::move(patches)};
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

std::vector<double> edges_towards_origin(const Subject& subject) {
  const double origin = subject.at_origin();
  std::vector<double> edges{origin};
  for (int i = 0; i < origin_cells; ++i) {
    for (const double side : {-1.0, 1.0})
      edges.push_back(origin + side * std::ldexp(subject.survey.scale, -2 * i - 4));
  }
  std::erase_if(edges, [&](double tau) { return !subject.outputs.domain.core.contains(tau); });
  return edges;
}

}  // namespace rhochi::detail
