#include "theory/cubature/lines.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "theory/model/teacher.hpp"
#include "theory/numerics/gauss.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t batch_lines = 128;
/// Of the lines' origins. As for points, it falls with the dimension.
constexpr std::array<double, max_link_fields + 1> origin_spread{0, 0, 2.4, 2.2, 2, 1.9, 1.8, 1.7, 1.6};
/// At both ends of a piece the points crowd together over so many steps, which makes the integrand periodic.
constexpr int ramp_steps = 3;

/// The slope of that map, and the map itself, in steps.
inline std::pair<double, double> ramp_at(double steps) {
  if (steps <= 0) return {0, 0};
  if (steps >= ramp_steps) return {1, steps - ramp_steps / 2.0};
  const double u = steps / ramp_steps;
  return {u * u * u * (10 - 15 * u + 6 * u * u), steps * u * u * u * (2.5 - 3 * u + u * u)};
}

std::vector<double> normalised(std::vector<double> direction) {
  double square = 0;
  for (const double component : direction) square += component * component;
  for (double& component : direction) component /= std::sqrt(square);
  return direction;
}

/// The reflection that takes the last axis to -direction takes the other coordinates across the lines.
Lines lines_through(const Points& across, const Ball& ball, const std::vector<double>& axis) {
  const std::size_t count = across.size();
  const int last = ball.dimension - 1;
  Lines lines{ball.radius, normalised(axis), std::vector<double>(across.fields.size())};
  lines.unscanned_rim = 2;
  const std::vector<double>& direction = lines.direction;
  for (std::size_t i = 0; i < count; ++i) {
    double along = 0;
    double room = ball.radius * ball.radius;
    for (int k = 0; k < last; ++k) {
      along += direction[k] * across.fields[k * count + i];
      room -= across.fields[k * count + i] * across.fields[k * count + i];
    }
    for (int k = 0; k < last; ++k)
      lines.origins[k * count + i] =
          across.fields[k * count + i] - direction[k] * along / (1 + direction[last]);
    lines.origins[last * count + i] = -along;
    lines.reach.push_back(std::sqrt(std::max(room, 0.0)));
  }
  return lines;
}

}  // namespace

std::vector<double> oblique_direction(int dimension) {
  constexpr std::array oblique{1.0, 0.4307, 0.7193, 0.5741, 0.8629, 0.3571, 0.7877, 0.6469};
  return {oblique.begin(), oblique.begin() + dimension};
}

std::vector<double> fields_on(const Lines& lines, std::span<const LinePoint> points) {
  std::vector<double> fields(lines.direction.size() * points.size());
  for (std::size_t k = 0; k < lines.direction.size(); ++k) {
    const double* const origin = &lines.origins[k * lines.reach.size()];
    const double slope = lines.direction[k];
    double* const field = fields.data() + k * points.size();
    for (std::size_t i = 0; i < points.size(); ++i) field[i] = origin[points[i].line] + points[i].x * slope;
  }
  return fields;
}

void visit_lines(const Ball& ball, const Breaks& breaks, const LineRule& rule, const PointVisitor& visit) {
  const double far = ball.radius + ramp_steps * rule.step;  // the outer ramps lie outside the ball
  std::vector<LinePoint> nodes;
  std::vector<double> squares;
  Points points;
  visit_cube(ball.dimension, rule.lines, rule.seed, batch_lines, [&](Points& across) {
    spread_normally(across, ball.dimension - 1, origin_spread[ball.dimension]);
    const std::span<const double> shifts = std::span(across.fields).last(across.size());
    const Lines lines = lines_through(across, ball, rule.direction);
    const auto add_piece = [&](int line, double from, double to) {
      const int steps = std::max(static_cast<int>(std::ceil((to - from) / rule.step)), 1);
      const double step = (to - from) / steps;
      for (int j = 0; j < steps + ramp_steps; ++j) {
        const auto [rise, risen] = ramp_at(j + shifts[line]);
        const auto [fall, fallen] = ramp_at(j + shifts[line] - steps);
        const double x = from + step * (risen - fallen);
        // A point that rounding could put on a break has no weight to speak of.
        if (!(std::abs(x) < lines.reach[line] && std::min(x - from, to - x) > 1e-13)) continue;
        nodes.push_back({line, x});
        points.weight.push_back(across.weight[line] * step * (rise - fall));
        squares.push_back(x * x);
      }
    };
    nodes.clear();
    squares.clear();
    points.weight.clear();
    const std::vector<LinePoint> cuts = crossings(lines, breaks, rule.step);
    auto cut = cuts.begin();
    for (int line = 0; line < std::ssize(lines.reach); ++line) {
      double from = -far;
      for (; cut != cuts.end() && cut->line == line; from = cut++->x) add_piece(line, from, cut->x);
      if (lines.reach[line] > 0) add_piece(line, from, far);
    }
    weigh_normally(squares, normal_density(0), points.weight.data());
    points.fields = fields_on(lines, nodes);
    if (!nodes.empty()) visit(points);
  });
}

}  // namespace rhochi::detail
