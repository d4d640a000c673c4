#include "theory/large_k/limit.hpp"

#include <algorithm>

namespace rhochi::detail {
namespace {

/// In standard deviations. The Gaussian's density is 1e-43 there, which leaves room for a growing h or F.
constexpr double gaussian_reach = 14;
/// Of h's scale. A mean below this is the rounding of h and of its quadrature.
constexpr double symmetry_rounding = 1e-12;
/// A factor of the signal below this share of its terms is 0 but for their rounding.
constexpr double vanishing_factor = 1e-11;
/// In standard deviations: a typical output, off the round numbers where a weight may be singular.
constexpr double typical_output = 0.123;

}  // namespace

LargeKLimit::LargeKLimit(const Model& model)
    : model_(model), committee_(make_committee(model)), obstacle_(obstacle_in_teacher()) {
  if (obstacle_) return;
  is_odd_ = committee_.unit.is_odd();
  const double deviation = committee_.output_scale();
  const Interval core{-gaussian_reach * deviation, gaussian_reach * deviation};
  if (!has_optimal_weight(model))
    weight_ = make_profile(model.weight, {field_domain.whole, core, 0, deviation});
  obstacle_ = obstacle_in_weight();
}

double LargeKLimit::unit_response(double panel_width) const {
  const Unit& unit = committee_.unit;
  const std::vector<Node> rule = unit.rule(gaussian_reach, panel_width);
  const std::vector<double> h = unit.activations_at(rule);
  double response = is_odd_ ? -2 * unit.slope * unit.slope : 0;
  for (std::size_t i = 0; i < rule.size(); ++i)
    response += rule[i].weight * (rule[i].x * rule[i].x - 1) * (is_odd_ ? h[i] * h[i] : h[i]);
  return response;
}

LargeKLimit::WeightMoments LargeKLimit::weight_moments(double panel_width, double optimal_sign) const {
  const double deviation = committee_.output_scale();
  std::vector<double> edges = weight_ ? weight_->edges_within(weight_->domain.core)
                                      : std::vector{-gaussian_reach * deviation, gaussian_reach * deviation};
  for (double& edge : edges) edge /= deviation;
  // Whitening ignores a constant in F. Taking one out keeps the variance from cancelling.
  const double shift = weight_ && model_.whiten ? model_.weight(typical_output * deviation) : 0;
  WeightMoments moments;
  for (const auto& [z, probability] : split_normal_rule(tidy_edges(std::move(edges), panel_width))) {
    const double hermite = is_odd_ ? z * z - 1 : z;
    const double f = weight_ ? model_.weight(z * deviation) - shift : optimal_sign * hermite;
    moments.mean += probability * f;
    moments.square += probability * f * f;
    moments.derivative += probability * hermite * f;
  }
  return moments;
}

LargeKSignal LargeKLimit::at(int level) const {
  const double panel_width = 1.0 / (1 + level);
  const double response = unit_response(panel_width);
  const double response_size = std::pow(committee_.unit.scale(), is_odd_ ? 2 : 1);
  if (std::abs(response) < vanishing_factor * response_size) return {};

  // The optimal weight puts the signal on the smallest side.
  const auto [mean, square, derivative] = weight_moments(panel_width, response > 0 ? -1 : 1);
  if (!(std::abs(derivative) > vanishing_factor * std::sqrt(square))) return {};

  const double deviation = committee_.output_scale();
  const double divisor =
      is_odd_ ? 2 * committee_.size * deviation * deviation : std::sqrt(committee_.size) * deviation;
  const double signal = derivative * response / divisor;
  // The optimal shape is scaled to 1/v - 1, which has lambda = -1 at the threshold.
  const double factor = weight_ ? 1 : std::abs(signal) / square;
  return {.signal = factor * signal,
          .weight_square = factor * factor * (model_.whiten ? square - mean * mean : square),
          .cancellation = response_size / std::abs(response) + std::sqrt(square) / std::abs(derivative)};
}

std::optional<std::string> LargeKLimit::obstacle_in_teacher() const {
  if (model_.task != Task::regression) return "there is a large-K formula for regression only";
  if (sector_of(model_) != Sector::difference)
    return "there is a large-K formula for the difference sector only, which needs K > 1";
  if (committee_.unit.has_remote_variance) return std::string(remote_variance);
  if (std::abs(committee_.unit.mean) > symmetry_rounding * committee_.unit.scale())
    return "<h> is not 0, so the output drifts as sqrt(K) and has no limit; subtract the mean from the "
           "activation";
  return std::nullopt;
}

std::optional<std::string> LargeKLimit::obstacle_in_weight() const {
  const double signal = at(0).signal;
  if (signal == 0 && is_odd_)
    return "the formula for odd h needs <F''> and <z^2 h^2> - <h^2> - 2 <z h>^2 to be finite and not 0";
  if (signal == 0)
    return "h is not odd, and the formula for other h needs <F'> and <h''> to be finite and not 0";
  if (model_.side && (model_.side == Side::largest) != (signal > 0))
    return "at large K the signal lies on the other side";
  if (!weight_) return std::nullopt;
  const Interval values = image_of(*weight_, {.intervals = {field_domain.whole}}).hull();
  if (std::isinf(signal > 0 ? values.upper : values.lower))
    return "the weight is unbounded on the informative side, where single examples dominate at large K; "
           "bound it";
  return std::nullopt;
}

}  // namespace rhochi::detail
