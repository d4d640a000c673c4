#include "theory/law/unit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "theory/model/errors.hpp"

namespace rhochi::detail {
namespace {

// As shares of <|h|>: what the rounding of a rule leaves of an average that is 0.
constexpr double mean_rounding = 1e-14;
constexpr double slope_rounding = 1e-12;
constexpr double deviation_rounding = 1e-13;
// The fringe: fields beyond this, or panels narrower than this. It may hold this share of the variance.
constexpr double fringe_field = 12;
/// An h that grows too fast for that is averaged as far as the fields' density is a double.
constexpr double remote_cutoff = 37;
constexpr double remote_fringe_field = 35;
constexpr double fringe_width = 1e-13;
constexpr double largest_fringe = 1e-8;
constexpr double constant_variance = 1e-20;   // of <|h|>^2: the rounding of a constant h
constexpr double usual_margin = 100;          // over the upper quartile of |h|; x^9 stays within it
constexpr double least_checked_node = 1e-14;  // at a rarer one, h may fail to be a number

/// The part of <(h - <h>)^2> that lies far in the tails or hard by a break, where a finite variance has none.
double fringe_variance(const Unit& unit, const std::vector<Node>& rule, const std::vector<double>& h,
                       double from_field) {
  double fringe = 0;
  for (std::size_t i = 0; i < rule.size(); ++i) {
    const bool is_fringe =
        std::abs(rule[i].x) > from_field || rule[i].weight < fringe_width * normal_density(rule[i].x);
    if (is_fringe) fringe += rule[i].weight * (h[i] - unit.mean) * (h[i] - unit.mean);
  }
  return fringe;
}

/// Averages over |y| < cutoff, and says whether the variance lies clear of the fringe.
bool fill_moments(Unit& unit, double cutoff, double from_field) {
  const std::vector<Node> rule = unit.rule(cutoff, 1);
  const std::vector<double> h = unit.activations_at(rule);
  unit.mean = unit.slope = 0;
  double size = 0;
  for (std::size_t i = 0; i < rule.size(); ++i) {
    unit.mean += rule[i].weight * h[i];
    size += rule[i].weight * std::abs(h[i]);
  }
  if (std::abs(unit.mean) < mean_rounding * size) unit.mean = 0;
  double variance = 0;
  for (std::size_t i = 0; i < rule.size(); ++i) {
    variance += rule[i].weight * (h[i] - unit.mean) * (h[i] - unit.mean);
    unit.slope += rule[i].weight * rule[i].x * (h[i] - unit.mean);
  }
  unit.deviation = std::sqrt(variance);
  if (std::abs(unit.slope) < slope_rounding * size) unit.slope = 0;
  return std::isfinite(variance) && fringe_variance(unit, rule, h, from_field) <=
                                        largest_fringe * (variance + constant_variance * size * size);
}

}  // namespace

double Unit::scale() const {
  if (deviation > deviation_rounding * std::abs(mean)) return deviation;
  return mean != 0 ? std::abs(mean) : 1;
}

double Unit::usual_scale() const {
  return profile.ordinary_size > 0 ? std::min(scale(), usual_margin * profile.ordinary_size) : scale();
}

bool Unit::is_scale_free() const {
  return values.is_discrete() && std::ranges::all_of(profile.knots, [](const Knot& knot) {
           return knot.kind != Knot::Kind::rough || knot.x == 0;
         });
}

bool Unit::is_odd() const {
  constexpr double reach = 8;
  constexpr double rounding = 1e-12;  // of h, and the least probability of a node that can tell
  return std::ranges::all_of(rule(reach, 1), [&](const Node& node) {
    const double h = activation()(node.x);
    return node.weight < rounding ||
           std::abs(h + activation()(-node.x)) <= rounding * (scale() + std::abs(h));
  });
}

bool Unit::is_affine() const {
  constexpr double rounding = 1e-13;  // of the mean and the slope, which are sums
  const std::vector<Node> nodes = rule(field_cutoff, 1);
  const std::vector<double> h = activations_at(nodes);
  for (std::size_t i = 0; i < h.size(); ++i) {
    if (std::abs(h[i] - mean - slope * nodes[i].x) > rounding * (std::abs(mean) + field_cutoff * deviation))
      return false;
  }
  return true;
}

std::vector<Node> Unit::rule(double cutoff, double widest) const {
  return split_normal_rule(edges({-cutoff, cutoff}, widest));
}

std::vector<double> Unit::edges(Interval range, double widest, Spread field) const {
  std::vector<double> knots = profile.edges_within(range);
  for (double& y : knots) y = (y - field.mean) / field.deviation;
  return tidy_edges(std::move(knots), widest);
}

std::vector<double> Unit::activations_at(const std::vector<Node>& nodes, Spread field) const {
  std::vector<double> y(nodes.size());
  std::vector<double> h(nodes.size());
  std::ranges::transform(nodes, y.begin(),
                         [=](const Node& node) { return field.mean + field.deviation * node.x; });
  activation().evaluate(y, h);
  for (std::size_t i = 0; i < h.size(); ++i) {
    if (std::isfinite(h[i])) continue;
    // A node can hit an isolated 0/0, or an overflow in the far tail.
    if (nodes[i].weight * std::exp(-field.mean * field.mean / 2) > least_checked_node)
      fail_on_value(activation(), y[i], "activation", "the field y");
    h[i] = i > 0 ? h[i - 1] : 0;
  }
  return h;
}

Unit make_unit(const Function& activation) {
  Unit unit{make_profile(activation, field_domain)};
  refuse_nan(unit.profile, field_domain.whole, "activation", "the field y");
  unit.values = all_values(unit.profile);
  for (const Piece& piece : pieces_of(unit.profile, field_domain.core)) {
    if (std::isinf(piece.end))
      unit.unresolved += unit.profile.rounding_at(piece.span.upper) * normal_density(piece.span.upper);
    if (std::isinf(piece.start))
      unit.unresolved += unit.profile.rounding_at(piece.span.lower) * normal_density(piece.span.lower);
  }
  unit.has_remote_variance = !fill_moments(unit, field_cutoff, fringe_field);
  if (unit.has_remote_variance && !fill_moments(unit, remote_cutoff, remote_fringe_field)) {
    throw InputError(
        fmt::format("activation: '{}' has a pole or grows too fast: <h^2> is infinite, or set by fields that "
                    "all but never occur",
                    activation.text()));
  }
  return unit;
}

Unit weighted_unit(Unit unit, double weight) {
  if (weight == 1) return unit;
  Function::Definition product = unit.activation().definition();
  product.batch = [weight, activation = unit.activation()](
                      std::span<const double> x, std::span<const double> /*y*/, std::span<double> out) {
    activation.evaluate(x, out);
    for (double& h : out) h *= weight;
  };
  unit.profile.function = Function(std::move(product));
  unit.profile.ordinary_size *= std::abs(weight);
  unit.values = scaled(std::move(unit.values), weight);
  unit.mean *= weight;
  unit.deviation *= std::abs(weight);
  unit.slope *= weight;
  return unit;
}

Function sign_of(const Function& activation) {
  Function::Definition sign = activation.definition();
  sign.batch = [=](std::span<const double> x, std::span<const double> /*y*/, std::span<double> out) {
    activation.evaluate(x, out);
    for (double& h : out) h = h > 0 ? 1 : h < 0 ? -1 : h * h;
  };
  sign.guards.push_back({activation, Guard::Kind::kink_or_jump});
  return Function(std::move(sign));
}

}  // namespace rhochi::detail
