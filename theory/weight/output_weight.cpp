#include <algorithm>

#include "theory/numerics/gauss.hpp"
#include "theory/weight/weight.hpp"

namespace rhochi::detail {
namespace {

// F's narrowest feature, in standard deviations of tau.
constexpr double gentle_feature = 0.15;  // the finest compressed law still follows it
constexpr double smooth_feature = 0.05;  // a narrower one sees a density's misfit as a break does
// To a cubature, F jumps where it changes by this share of its size within so many deviations.
constexpr double least_jump = 0.05;
constexpr double jump_width = 1e-3;

class OutputWeight final : public Weight {
 public:
  OutputWeight(const Function& weight, const Outputs& outputs) : function_(weight), outputs_(outputs) {
    const std::vector<double>& atoms = outputs.values.points;
    std::vector<double> at_atoms(atoms.size());
    weight.evaluate(atoms, at_atoms);
    for (std::size_t i = 0; i < atoms.size(); ++i) {
      if (!std::isfinite(at_atoms[i]) && outputs.domain.core.contains(atoms[i]))
        fail_on_value(weight, atoms[i], "weight", "the output tau");
    }
    if (outputs.values.is_discrete()) {
      values_.add({at_atoms});
      return;
    }
    profile_ = make_profile(weight, outputs.domain);
    for (const Interval& range : outputs.values.intervals)
      refuse_nan(*profile_, range, "weight", "the output tau");
    values_ = image_of(*profile_, outputs.values);
  }

  Request request() override {
    const double feature =
        profile_ && !profile_->is_rough() ? profile_->narrowest_feature / outputs_.domain.scale : 0;
    return {.need = feature > gentle_feature   ? Request::Need::gentle_averages
                    : feature > smooth_feature ? Request::Need::smooth_averages
                                               : Request::Need::rough_averages,
            .output_breaks = [this](int level) { return breaks(level); },
            .rough_outputs = rough_outputs(),
            .is_continuous = profile_ && std::ranges::none_of(profile_->knots,
                                                              [this](Knot knot) { return jumps_at(knot); })};
  }

  Weighing weigh(const Channel& channel) override {
    Column outputs = channel.output;
    for (double& tau : outputs)
      tau = std::clamp(tau, outputs_.domain.whole.lower, outputs_.domain.whole.upper);
    Weighing weighing{Column(outputs.size()), values_, profile_ ? break_rounding(*profile_) : 0};
    function_.evaluate(outputs, weighing.weight);
    return weighing;
  }

 private:
  [[nodiscard]] bool jumps_at(Knot knot) const {
    const Domain& domain = outputs_.domain;
    const Interval around{knot.x - jump_width * domain.scale, knot.x + jump_width * domain.scale};
    if (!domain.core.contains(around.lower) || !domain.core.contains(around.upper)) return false;
    return !(std::abs(function_(around.upper) - function_(around.lower)) <=
             least_jump * profile_->ordinary_size);
  }

  /// With a smooth F, also every other knot between its narrowest cells.
  [[nodiscard]] std::vector<double> rough_outputs() const {
    std::vector<double> places;
    if (!profile_) return places;
    const std::vector<Knot>& knots = profile_->knots;
    const double steep = profile_->is_rough() ? 0 : 2 * smooth_feature;
    for (std::size_t i = 0; i < knots.size(); ++i) {
      const bool is_steep = i % 2 == 1 && i + 1 < knots.size() &&
                            knots[i + 1].x - knots[i - 1].x < steep * outputs_.domain.scale_at(knots[i].x);
      if (knots[i].kind != Knot::Kind::plain || is_steep) places.push_back(knots[i].x);
    }
    return places;
  }

  [[nodiscard]] std::vector<double> breaks(int level) const {
    std::vector<double> edges;
    if (!profile_) return edges;
    require_resolved(*profile_);
    for (const Interval& part : outputs_.values.intervals) {
      const Interval range{std::max(part.lower, profile_->knots.front().x),
                           std::min(part.upper, profile_->knots.back().x)};
      if (range.width() <= 0) continue;
      const std::vector<double> knots = split_evenly(profile_->edges_within(range), level + 1);
      std::ranges::copy(graded_edges(*profile_, knots, level), std::back_inserter(edges));
    }
    return tidy_edges(std::move(edges));
  }

  Function function_;
  Outputs outputs_;
  std::optional<Profile> profile_;  ///< unless tau is discrete
  ValueSet values_;
};

}  // namespace

std::unique_ptr<Weight> output_weight(const Function& weight, const Outputs& outputs) {
  return std::make_unique<OutputWeight>(weight, outputs);
}

}  // namespace rhochi::detail
