#include "theory/law/unit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "theory/model/errors.hpp"

namespace rhochi::detail {
namespace {

/// map(h(x)), where the map is rough at the given levels.
Function rough_map(const Function& activation, const std::vector<double>& levels,
                   const std::function<double(double)>& map) {
  Function::Definition mapped = activation.definition();
  mapped.batch = [=](std::span<const double> x, std::span<const double> /*y*/, std::span<double> out) {
    activation.evaluate(x, out);
    std::ranges::transform(out, out.begin(), map);
  };
  for (const double level : levels) {
    if (std::isfinite(level))
      mapped.guards.push_back(
          {rough_map(activation, {}, [=](double h) { return h - level; }), Guard::Kind::kink_or_jump});
  }
  return Function(std::move(mapped));
}

Function with_one_argument_held(const Function& weight, double held, bool holds_output) {
  Function::Definition slice = weight.definition();
  slice.uses_field = false;
  if (holds_output) std::ranges::copy(slice.field_break_points, std::back_inserter(slice.break_points));
  slice.batch = [=](std::span<const double> free, std::span<const double> /*y*/, std::span<double> out) {
    const std::vector<double> constant(free.size(), held);
    if (holds_output) {
      weight.evaluate(constant, free, out);
    } else {
      weight.evaluate(free, constant, out);
    }
  };
  if (slice.point_at_nan) {
    slice.point_at_nan = [=, point = slice.point_at_nan](double free, double /*y*/) {
      return holds_output ? point(held, free) : point(free, held);
    };
  }
  for (Guard& guard : slice.guards)
    guard.argument = with_one_argument_held(guard.argument, held, holds_output);
  return Function(std::move(slice));
}

/// The part of <(h - <h>)^2> that lies far in the tails or hard by a break, where a finite variance has none.
double fringe_variance(const Unit& unit, const std::vector<Node>& rule, const std::vector<double>& h) {
  double fringe = 0;
  for (std::size_t i = 0; i < rule.size(); ++i) {
    const bool is_fringe = std::abs(rule[i].x) > 12 || rule[i].weight < 1e-13 * normal_density(rule[i].x);
    if (is_fringe) fringe += rule[i].weight * (h[i] - unit.mean) * (h[i] - unit.mean);
  }
  return fringe;
}

}  // namespace

double Unit::scale() const {
  if (deviation > 1e-13 * std::abs(mean)) return deviation;
  return mean != 0 ? std::abs(mean) : 1;
}

bool Unit::is_scale_free() const {
  return values.is_discrete() && std::ranges::all_of(profile.knots, [](const Knot& knot) {
           return knot.kind != Knot::Kind::rough || knot.x == 0;
         });
}

std::vector<Node> Unit::rule(double cutoff, double widest) const {
  return split_normal_rule(tidy_edges(profile.edges_within({-cutoff, cutoff}), widest));
}

std::vector<double> Unit::activations_at(const std::vector<Node>& nodes) const {
  std::vector<double> y(nodes.size());
  std::vector<double> h(nodes.size());
  std::ranges::transform(nodes, y.begin(), &Node::x);
  activation().evaluate(y, h);
  for (std::size_t i = 0; i < h.size(); ++i) {
    if (std::isfinite(h[i])) continue;
    // A node can hit an isolated 0/0, or an overflow in the far tail.
    if (nodes[i].weight > 1e-14) fail_on_value(activation(), y[i], "activation", "the field y");
    h[i] = i > 0 ? h[i - 1] : 0;
  }
  return h;
}

Unit make_unit(const Function& activation) {
  Unit unit{make_profile(activation, field_domain)};
  refuse_nan(unit.profile, field_domain.whole, "activation", "the field y");
  unit.values = image_of(unit.profile, {.intervals = {field_domain.whole}});
  const std::vector<Node> rule = unit.rule(field_cutoff, 1);
  const std::vector<double> h = unit.activations_at(rule);
  double size = 0;
  for (std::size_t i = 0; i < rule.size(); ++i) {
    unit.mean += rule[i].weight * h[i];
    size += rule[i].weight * std::abs(h[i]);
  }
  if (std::abs(unit.mean) < 1e-14 * size) unit.mean = 0;
  double variance = 0;
  for (std::size_t i = 0; i < rule.size(); ++i) {
    variance += rule[i].weight * (h[i] - unit.mean) * (h[i] - unit.mean);
    unit.slope += rule[i].weight * rule[i].x * (h[i] - unit.mean);
  }
  unit.deviation = std::sqrt(variance);
  if (std::abs(unit.slope) < 1e-12 * size) unit.slope = 0;
  if (!std::isfinite(variance) || fringe_variance(unit, rule, h) > 1e-8 * (variance + 1e-20 * size * size)) {
    throw InputError(
        fmt::format("activation: '{}' has a pole or grows too fast: <h^2> is infinite, or set by fields that "
                    "all but never occur",
                    activation.text()));
  }
  return unit;
}

Function sign_of(const Function& activation) {
  return rough_map(activation, {0}, [](double h) { return h > 0 ? 1 : h < 0 ? -1 : h * h; });
}

Function clamped(const Function& activation, Interval range) {
  return rough_map(activation, {range.lower, range.upper},
                   [=](double h) { return std::clamp(h, range.lower, range.upper); });
}

Function along_field(const Function& weight, double x) { return with_one_argument_held(weight, x, true); }
Function along_output(const Function& weight, double y) { return with_one_argument_held(weight, y, false); }

}  // namespace rhochi::detail
