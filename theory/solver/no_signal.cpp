#include "theory/solver/no_signal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "theory/channel/blocks.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::detail {
namespace {

/// Of F's variation, in units of its rounding. With less, not even the loosest default tolerance can be met.
constexpr double least_variation = 1e6;
constexpr double rarest_variation = 1e-15;  // it gives no outlier below P/N = 1e10
constexpr double rare_bound_safety = 4;
constexpr double search_safety = 4;  // noise may hide half of a signal that is just too faint to be found

/// Outputs of probability p that carry all the signal give no outlier below delta = 1 / (p e^2), by
/// Cauchy-Schwarz.
double bound_from_rarity(double probability, const Block& block) {
  if (probability == 0) return HUGE_VAL;
  return 1 /
         (rare_bound_safety * probability * std::pow(std::max(largest_excess(block, probability), 1.0), 2));
}

/// What the quadrature's noise, and the outputs that it does not see, leave open.
double resolved_up_to(const Sample& sample, Mode mode) {
  const Floors& floors = sample.floors;
  const double noise = (sample.is_optimal ? pointwise_clearance : transition_clearance) * floors.noise;
  const double faint_square =
      sample.is_optimal && !sample.replicas.empty() ? floors.discarded : noise * noise;
  return std::min(1 / (search_safety * faint_square), bound_from_rarity(floors.unseen, sample.block(mode)));
}

/// Rounded down, as it is a bound.
std::string up_to(const Model& model, double delta) {
  if (std::isinf(delta)) return "at any load";
  return fmt::format("up to alpha = 1e{:.0f}", std::floor(std::log10(delta / model.hidden_units)));
}

}  // namespace

bool drowns_in_rounding(const Sample& sample) {
  return sample.mean_deviation() <= least_variation * sample.weight_rounding;
}

std::optional<double> rarely_varying_up_to(const Sample& sample, Mode mode) {
  double probability = 0;
  for (std::size_t i = 0; i < sample.size(); ++i)
    probability += sample.weight[i] == sample.median ? 0 : std::abs(sample.nodes.mass[i]);
  if (sample.depends_on_load || probability > rarest_variation) return std::nullopt;
  return bound_from_rarity(sample.floors.unseen + probability, sample.block(mode));
}

std::optional<double> constant_up_to(const Sample& sample, Mode mode, bool whiten) {
  if (sample.values.hull().width() == 0) return HUGE_VAL;
  // With a running field, the sample is that of an infinite load alone.
  if (sample.depends_on_load || !drowns_in_rounding(sample)) return std::nullopt;
  // Whitening removes the constant, and then any variation counts in full.
  if (whiten) return rarely_varying_up_to(sample, mode);
  // Otherwise a relative variation v is worth no more than a probability of v^2.
  double probability = sample.weight_rounding == 0 ? 0 : std::pow(sample.weight_rounding / sample.median, 2);
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (sample.weight[i] != sample.median)
      probability +=
          std::abs(sample.nodes.mass[i]) * std::min(std::pow(sample.weight[i] / sample.median - 1, 2), 1.0);
  }
  return bound_from_rarity(sample.floors.unseen + probability, sample.block(mode));
}

std::string no_signal_message(const Model& model, const Outputs& outputs, const Sample& sample,
                              const Drift& drift, double holds_to) {
  const std::string subject = uses_sector(model) ? fmt::format("the {} sector", to_string(sector_of(model)))
                                                 : "the squares and products of the fields";
  if (model.flip == 0.5) {
    return "With flip = 0.5 the label's sign is a coin toss, so no eigenvalue leaves the bulk at any load. "
           "Try a "
           "flip further from 0.5.";
  }
  if (!outputs.remark.empty() && uses_sector(model) && sector_of(model) == Sector::difference) {
    return fmt::format("The vote {} changes, so no eigenvalue leaves the bulk {}. {}",
                       outputs.variation == 0 ? "never" : "all but never",
                       up_to(model, bound_from_rarity(outputs.variation, sample.block(mode_of(model)))),
                       outputs.remark);
  }
  const std::string limit =
      up_to(model, std::min(holds_to / search_safety, resolved_up_to(sample, mode_of(model))));
  if (model.side && drift.side && drift.side != model.side) {
    return fmt::format(
        "The {} eigenvalues carry no signal {}: the teacher's eigenvalues lie on the other side. Try side = "
        "{}.",
        to_string(*model.side), limit, to_string(*drift.side));
  }
  if (has_optimal_weight(model)) {
    return fmt::format(
        "The output says nothing about {} that can be resolved, so no weight has a signal there {}.{}",
        subject, limit,
        model.channel == LabelChannel::logistic ? " Labels +1 and -1 of an odd teacher never do."
        : uses_sector(model)                    ? " Try a nonlinear activation, or the other sector."
                                                : "");
  }
  std::optional<double> constant_to = constant_up_to(sample, mode_of(model), model.whiten);
  if (!constant_to) constant_to = rarely_varying_up_to(sample, mode_of(model));
  if (constant_to) {
    const Domain& domain = outputs.domain;
    const std::string remedy = std::abs(domain.centre) > domain.scale
                                   ? fmt::format(
                                         "The output is about {:.3g} +- {:.2g}: subtract its mean from the "
                                         "activation, move the weight there, or try the weight 'optimal'.",
                                         domain.centre, domain.scale)
                               : outputs.remark.empty() ? "Try the weight 'optimal'."
                                                        : outputs.remark;
    // Where no constant is left beside it, a tail that rounding flattens has a threshold of its own.
    const bool is_rounded = !std::ranges::binary_search(sample.values.points, sample.median);
    const bool may_hide_signal = is_rounded && (model.whiten || sample.median == 0);
    return fmt::format(
        "The weight is constant{} wherever the output falls, so no eigenvalue leaves the bulk {}. {}{}",
        is_rounded ? ", in double precision," : "", up_to(model, *constant_to), remedy,
        may_hide_signal
            ? fmt::format(" That is what a simulation finds, but the exact weight may have a signal: {}.",
                          without_constant)
            : "");
  }
  return fmt::format(
      "The weight is not correlated with {}, as happens with {}an odd "
      "weight and an odd {}, so no eigenvalue leaves the bulk {}. Try the weight 'optimal', which has "
      "a signal if any has.",
      subject, uses_sector(model) ? "a linear activation, or with " : "",
      model.link.empty() ? "activation" : "link", limit);
}

std::string unbounded_message(std::optional<Side> side) {
  const char* bound = !side ? "upper or lower" : side == Side::largest ? "upper" : "lower";
  const char* cure = !side ? "tanh(F)" : side == Side::largest ? "min(F, 3)" : "max(F, -3)";
  return fmt::format(
      "The weight has no {} bound, so as N grows, single examples come to dominate the eigenvalues that "
      "would "
      "carry the signal, at any load. That limit has no threshold, though a simulation at a finite N may "
      "still "
      "learn. Try a bounded weight such as {}, or 'optimal'.",
      bound, cure);
}

}  // namespace rhochi::detail
