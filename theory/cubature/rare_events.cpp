#include "theory/cubature/rare_events.hpp"

#include <algorithm>
#include <random>

#include "theory/cubature/output_link.hpp"
#include "theory/cubature/survey.hpp"

namespace rhochi::detail {
namespace {

constexpr double searched_field = 12;   // a window so far out can still set the bound of F
constexpr std::size_t enough_seen = 8;  // values that so many points reach are not rare
constexpr double least_leap = 0.25;     // beyond those, in units of their range; a tail is no event
constexpr std::size_t most_boxes =
    4096;  // a bump in five fields, oblique to the axes, needs about a thousand
constexpr std::size_t most_event_points = 256;  // enough for the shapes of a dozen parts
constexpr int most_halvings = 40;               // of each side, to 1e-11
constexpr double found_share = 0.1;  // of the boxes' points that lie in the event when the search ends
constexpr std::size_t most_events = 16;

/// Priority sampling (Duffield, Lund and Thorup): the boxes that stay stand for the others without bias.
void thin_out(std::vector<Box>& boxes, std::size_t count, std::mt19937_64& random) {
  if (boxes.size() <= count) return;
  std::vector<std::pair<double, std::size_t>> priorities(boxes.size());
  for (std::size_t i = 0; i < boxes.size(); ++i)
    priorities[i] = {boxes[i].probability / (((random() >> 11) + 0.5) * 0x1p-53), i};
  std::ranges::nth_element(priorities, priorities.begin() + count, std::greater());
  const double threshold = priorities[count].first;
  priorities.resize(count);
  std::ranges::sort(priorities, {}, &std::pair<double, std::size_t>::second);  // the same on every system
  for (std::size_t i = 0; i < count; ++i) {
    boxes[i] = boxes[priorities[i].second];
    boxes[i].probability = std::max(boxes[i].probability, threshold);
  }
  boxes.resize(count);
}

std::optional<RareEvent> search_for(const Excursion& where) {
  std::mt19937_64 random{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): every run must give the same
  std::vector<Box> boxes{where.cube(searched_field)};
  for (int halving = 0; halving < most_halvings && !boxes.empty(); ++halving) {
    for (int axis = 0; axis < where.dimension; ++axis) {
      boxes = where.halves(boxes, axis);
      thin_out(boxes, most_boxes, random);
    }
    const std::vector<double> fields = where.points_in(boxes);
    const std::vector<double> values = link_values(where.link, fields, where.dimension);
    RareEvent event{where};
    std::vector<Box> inside;
    for (std::size_t i = 0; i < boxes.size(); ++i) {
      event.probability += boxes[i].probability;
      if (!(where.side * values[i] > where.level)) continue;
      Box& point = inside.emplace_back(boxes[i]);
      for (int k = 0; k < where.dimension; ++k)
        point.sides[k].lower = point.sides[k].upper = fields[k * boxes.size() + i];
    }
    if (inside.size() < std::max<double>(most_event_points, found_share * boxes.size())) continue;
    thin_out(inside, most_event_points, random);
    for (const Box& box : inside) event.points.push_back(where.points_in({&box, 1}));
    return event;
  }
  return std::nullopt;
}

/// The range of the values, but for the rarest at each end.
std::optional<Interval> common_range(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.size() < 2 * enough_seen) return std::nullopt;
  std::ranges::nth_element(values, values.begin() + enough_seen);
  const double lower = values[enough_seen];
  std::ranges::nth_element(values, values.begin() + enough_seen, std::greater());
  return Interval{lower, values[enough_seen]};
}

std::optional<RareEvent> event_beyond(Interval seen, Excursion where) {
  // A part without a bound grows on past every sample.
  if (seen.width() > 0 && where.cube(no_bound).reach > std::sqrt(no_bound)) return std::nullopt;
  const double end = where.side > 0 ? seen.upper : -seen.lower;
  const double nearest = end + least_leap * seen.width();
  const double reach = where.cube(searched_field).reach;
  if (!(reach > nearest + least_leap * seen.width())) return std::nullopt;
  // Half way up finds the core of a bump, unless the bound is far too high.
  for (const double level : {std::midpoint(end, reach), nearest}) {
    where.level = level;
    if (std::optional<RareEvent> event = search_for(where)) return event;
  }
  return std::nullopt;
}

}  // namespace

std::vector<RareEvent> rare_events(const Link& link, int dimension) {
  std::vector<RareEvent> events;
  if (!link.definition().parts) return events;
  std::vector<double> fields = survey_fields(dimension);
  for (const Link& part : link.definition().parts()) {
    const std::optional<Interval> seen = common_range(link_values(part, fields, dimension));
    for (const double side : {1.0, -1.0}) {
      if (!seen || events.size() == most_events) continue;
      std::optional<RareEvent> event = event_beyond(*seen, {part, dimension, side});
      if (!event) continue;
      fields = with_points_of({&*event, 1}, std::move(fields));  // so that the parts around it have seen it
      events.push_back(std::move(*event));
    }
  }
  return events;
}

std::vector<double> with_points_of(std::span<const RareEvent> events, std::vector<double> fields) {
  if (events.empty()) return fields;
  const int dimension = events[0].where.dimension;
  const std::size_t count = fields.size() / dimension;
  std::vector<double> all;
  for (int k = 0; k < dimension; ++k) {
    std::ranges::copy(std::span(fields).subspan(k * count, count), std::back_inserter(all));
    for (const RareEvent& event : events) {
      for (const std::vector<double>& point : event.points) all.push_back(point[k]);
    }
  }
  return all;
}

}  // namespace rhochi::detail
