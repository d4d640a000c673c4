// With <h> = 0, tau tends to a Gaussian of variance <h^2> + sigma^2, and the signal <F (u^2 - 1)> to
//   <F'> <h''> / sqrt(K)   in general, and to   <F''> c / (2K),  c = <z^2 h^2> - <h^2> - 2 <z h>^2,  for odd
//   h.
// In both cases delta_c = <F^2> / signal^2. Gaussian integration by parts removes the derivatives.
#include "theory/large_k.hpp"

#include <algorithm>

#include "theory/law/committee.hpp"
#include "theory/solver/refine.hpp"
#include "theory/student/generalisation.hpp"

namespace rhochi {
namespace detail {
namespace {

struct LargeKSignal {
  double signal = 0;
  double weight_square = 0;  ///< <F^2>; with whitening its variance
  double cancellation = 1;   ///< by how much the signal's factors are smaller than their terms
};

class LargeKLimit {
 public:
  explicit LargeKLimit(const Model& model) : model_(model), committee_(make_committee(model)) {
    obstacle_ = find_obstacle();
  }

  [[nodiscard]] const std::optional<std::string>& obstacle() const { return obstacle_; }
  [[nodiscard]] const Committee& committee() const { return committee_; }

  /// 0 where a factor of the leading order vanishes.
  [[nodiscard]] LargeKSignal at(int level) const {
    const Unit& unit = committee_.unit;
    const std::vector<Node> rule = unit.rule(14, 1.0 / (1 + level));
    const std::vector<double> h = unit.activations_at(rule);
    const double deviation = committee_.output_scale();
    double response = is_odd_ ? -2 * unit.slope * unit.slope : 0;  // c, or <h''>
    for (std::size_t i = 0; i < rule.size(); ++i)
      response += rule[i].weight * (rule[i].x * rule[i].x - 1) * (is_odd_ ? h[i] * h[i] : h[i]);
    const double response_size = std::pow(unit.scale(), is_odd_ ? 2 : 1);
    if (std::abs(response) < 1e-11 * response_size) return {};

    std::vector<double> edges =
        weight_ ? weight_->edges_within(weight_->domain.core) : std::vector{-14 * deviation, 14 * deviation};
    for (double& edge : edges) edge /= deviation;
    const auto hermite = [&](double z) { return is_odd_ ? z * z - 1 : z; };
    const double sign = response > 0 ? -1 : 1;  // the optimal weight puts the signal on the smallest side
    const double shift = weight_ && model_.whiten ? model_.weight(0.123 * deviation) : 0;
    double mean = 0;
    double square = 0;
    double derivative = 0;  // <F''> or <F'>, times a power of the deviation
    for (const auto& [z, probability] : split_normal_rule(tidy_edges(std::move(edges), 1.0 / (1 + level)))) {
      const double f = weight_ ? model_.weight(z * deviation) - shift : sign * hermite(z);
      mean += probability * f;
      square += probability * f * f;
      derivative += probability * hermite(z) * f;
    }
    if (!(std::abs(derivative) > 1e-11 * std::sqrt(square))) return {};
    const double scale =
        is_odd_ ? 2 * committee_.size * deviation * deviation : std::sqrt(committee_.size) * deviation;
    const double signal = derivative * response / scale;
    const double factor =
        weight_ ? 1 : std::abs(signal) / square;  // to 1/v - 1, which has lambda = -1 at the threshold
    return {factor * signal, factor * factor * (model_.whiten ? square - mean * mean : square),
            response_size / std::abs(response) + std::sqrt(square) / std::abs(derivative)};
  }

 private:
  std::optional<std::string> find_obstacle() {
    if (model_.task != Task::regression) return "there is a large-K formula for regression only";
    if (sector_of(model_) != Sector::difference)
      return "there is a large-K formula for the difference sector only, which needs K > 1";
    const Unit& unit = committee_.unit;
    if (std::abs(unit.mean) > 1e-12 * unit.scale()) {
      return "<h> is not 0, so the output drifts as sqrt(K) and has no limit; subtract the mean from the "
             "activation";
    }
    is_odd_ = std::ranges::all_of(unit.rule(8, 1), [&](const Node& node) {
      const double h = unit.activation()(node.x);
      return node.weight < 1e-12 ||
             std::abs(h + unit.activation()(-node.x)) <= 1e-12 * (unit.scale() + std::abs(h));
    });
    const double deviation = committee_.output_scale();
    if (!model_.weight_is_optimal)
      weight_ =
          make_profile(model_.weight, {field_domain.whole, {-14 * deviation, 14 * deviation}, 0, deviation});
    const double signal = at(0).signal;
    if (signal == 0) {
      return is_odd_
                 ? "the formula for odd h needs <F''> and <z^2 h^2> - <h^2> - 2 <z h>^2 to be finite and not "
                   "0"
                 : "h is not odd, and the formula for other h needs <F'> and <h''> to be finite and not 0";
    }
    if (model_.side && (model_.side == Side::largest) != (signal > 0))
      return "at large K the signal lies on the other side";
    if (!weight_) return std::nullopt;
    const Interval values = image_of(*weight_, {.intervals = {field_domain.whole}}).hull();
    if (std::isinf(signal > 0 ? values.upper : values.lower)) {
      return "the weight is unbounded on the informative side, where single examples dominate at large K; "
             "bound it";
    }
    return std::nullopt;
  }

  const Model& model_;
  Committee committee_;
  bool is_odd_ = false;
  std::optional<Profile> weight_;  ///< unless F is optimal
  std::optional<std::string> obstacle_;
};

Threshold threshold_of(const LargeKLimit& limit, const TheoryOptions& options) {
  if (limit.obstacle())
    throw InputError("no large-K limit: " + *limit.obstacle() + ". The exact result at this K needs none");
  const double tolerance = tolerance_in_force(options, 1e-9);
  const auto load_of = [&](const LargeKSignal& s) {
    return s.weight_square / (s.signal * s.signal) / limit.committee().size;
  };
  const auto refined = refine<Threshold, LargeKSignal>(
      [] { return 4; }, [&](int level, const LargeKSignal* /*coarser*/) { return limit.at(level); },
      [&](const LargeKSignal& fine, const LargeKSignal& coarse, Threshold& out) {
        const Estimate load = estimate_from(load_of(fine), load_of(coarse),
                                            (1e-12 + 3e-14 * fine.cancellation) * load_of(fine));
        const bool converged = load.error <= tolerance * load.value;
        out = {
            .status = converged ? Status::ok : Status::not_converged,
            .message =
                converged
                    ? ""
                    : "The finest quadrature does not reach the tolerance; the value holds within its error.",
            .critical_load = load,
            .side = fine.signal > 0 ? Side::largest : Side::smallest,
            .chi = std::abs(fine.signal) / (2 * fine.weight_square),
            .transitions = {load},
            .tolerance = tolerance};
        return converged;
      });
  if (!refined.result) throw ComputeError(refined.failure);
  return *refined.result;
}

}  // namespace
}  // namespace detail

std::optional<std::string> large_k_obstacle(const Model& model) {
  validate(model);
  return detail::LargeKLimit(model).obstacle();
}

Threshold large_k_threshold(const Model& model, const TheoryOptions& options) {
  validate(model);
  return detail::threshold_of(detail::LargeKLimit(model), options);
}

Curve large_k_curve(const Model& model, std::span<const double> loads, const TheoryOptions& options) {
  validate(model);
  std::ranges::for_each(loads, validate_load);
  const detail::LargeKLimit limit(model);
  Curve curve{detail::threshold_of(limit, options)};
  curve.status = curve.threshold.status;
  curve.message = curve.threshold.message;
  const Estimate critical = *curve.threshold.critical_load;
  const detail::Committee& committee = limit.committee();
  std::optional<detail::Generalisation> generalisation;
  if (options.with_generalisation_error) generalisation.emplace(model, committee);
  // The eigenvalues stay unset: their corrections in 1/K are as large as the gap between them.
  for (const double load : loads) {
    CurvePoint& point = curve.points.emplace_back(CurvePoint{load});
    const double delta = load * model.hidden_units;
    if (model.whiten && delta <= 1) continue;
    const double ratio = critical.value / load;
    const double overlap = std::sqrt(std::max(1 - ratio, 0.0));
    point.overlap = {overlap, std::sqrt(std::max(1 - ratio + critical.error / load, 0.0)) - overlap};
    // lambda is delta times the signal at the outlier, and sqrt(delta <F^2>) at the edge.
    const double chi = *curve.threshold.chi * std::min(ratio, std::sqrt(ratio));
    point.chi = {chi, chi * critical.error / critical.value};
    point.hebb_overlap = {detail::hebb_overlap(committee.unit.slope, std::pow(committee.output_scale(), 2),
                                               delta, model.whiten),
                          1e-13};
    // Without a Hebb signal h is even at leading order, and the two sectors are alike.
    if (generalisation)
      point.generalisation_error = generalisation->least_error(
          committee.unit.slope != 0 ? *point.hebb_overlap : *point.overlap, *point.overlap);
  }
  return curve;
}

}  // namespace rhochi
