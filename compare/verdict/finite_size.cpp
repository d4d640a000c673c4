// The powers of N and of the distance to a transition are those of a spiked random matrix. The factors are
// set above the largest that tests/compare/verdict_rates.cpp measures; docs/validation.md has both.
#include "compare/verdict/finite_size.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace rhochi::compare {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The bias is at most this many scales, times K / (N distance^2); for r, times 1 / (N r^2).
constexpr PerQuantity<double> bias_factor = {{2.5, 6, 2.5, 3}};
/// One trial scatters by about this many scales, times the root of the same ratio over the outliers' number.
constexpr double scatter_factor = 2;
/// Where the theory has no outlier, or a barely parted one, rho^2 exceeds it by at most this many K / N.
constexpr double ceiling_factor = 4;
/// Examples with a large weight can have teacher fields far in the tail, which adds this many 1 / N to a
/// square.
constexpr double tail_field_square = 20;
/// K / (N distance^3) is the inverse number of bulk eigenvalues within the gap's width of the edge.
constexpr double largest_expansion = 0.5;
/// At huge loads 1 - rho^2 is lost in the rounding of rho, and must not be divided by.
constexpr double least_misalignment = 1e-12;
/// A wider limit on rho or r would let a plainly wrong curve pass.
constexpr double widest_cosine_limit = 0.15;
/// The factors above were measured with labels up to about this kurtosis; z^2 has 11.7.
constexpr double ordinary_kurtosis = 15;

/// How finite a sample is.
struct Size {
  double inputs = 0;    ///< N; with a covariance, the tr(Sigma)^2 / tr(Sigma^2) inputs that count
  double ratio = 0;     ///< K over that
  double examples = 0;  ///< P
  double spread = 0;    ///< of Sigma's eigenvalues
};

Size size_at(const Predictions& theory, const MeasuredPoint& point) {
  const int size = theory.size_of(point);
  const double spread = theory.input_spread.at(size);
  const double inputs = size / (1 + spread);
  return {inputs, theory.model.hidden_units / inputs, point.load * theory.model.hidden_units * size, spread};
}

/// How much eps_g can exceed the theory's because the second stage had few examples, or stopped early.
double second_stage_excess(const Predictions& theory, const MeasuredPoint& point, double error) {
  if (point.fit_excess && !std::isnan(*point.fit_excess)) return 2 * std::max(*point.fit_excess, 0.0);
  const Model& model = theory.model;
  const double units = model.hidden_units;
  const double examples =
      (point.total_load.value_or(point.load) - point.load) * units * theory.size_of(point);
  const double fitted =
      examples > 0 ? 2 * units * units / examples * (error + model.noise * model.noise / 2) : 0;
  return fitted + 0.1 * error;
}

Expectation expect_hebb_overlap(double r, const Size& size, double kurtosis) {
  Expectation result{r};
  // The relative variance of the sample's <tau^2>, which sets the Hebb vector's noise.
  const double tail = std::max(kurtosis - ordinary_kurtosis, 0.0) / size.examples;
  if (tail > largest_expansion / 10)
    return {.value = r, .above = unlimited, .obstacle = "a few large labels make up the Hebb vector"};
  result.expansion = 1 / (size.inputs * r * r);
  if (result.expansion > largest_expansion / 10) {
    result.above = std::sqrt(r * r + tail_field_square / size.inputs) - r;
    result.scatter = std::sqrt(tail_field_square / (2 * size.inputs));
    result.obstacle = "the Hebb vector is mostly noise";
    return result;
  }
  result.expansion += tail;
  result.scale = r * (1 - r * r) / 2;
  result.below = result.above = bias_factor[Quantity::r] * result.scale * result.expansion;
  result.scatter = scatter_factor * result.scale * std::sqrt(result.expansion);
  result.widest = widest_cosine_limit;
  return result;
}

double parting_of(const Branch& branch) { return std::min(branch.distance, branch.overlap * branch.overlap); }

/// Whether it has left the bulk, and the rounding of its onset too.
bool is_parted(const Branch& branch, const Size& size) {
  return size.ratio <= largest_expansion * std::pow(parting_of(branch), 3);
}

/// What chance can add to the squared overlap of a branch that is not.
double chance_square(const Branch& branch, const Size& size) {
  return ceiling_factor * size.ratio / (std::pow(branch.distance, 2) + std::pow(size.ratio, 2.0 / 3)) +
         tail_field_square / size.inputs;
}

int eigenvector_count(const Prediction& prediction) {
  int count = 0;
  for (const Branch& branch : prediction.branches) count += branch.count;
  return count;
}

/// Below a transition or within its rounding, only a rho that is too high means anything.
Expectation expect_near_onset(const Prediction& prediction, Expectation result, Quantity quantity,
                              const Size& size) {
  const double rho = prediction.here.overlap.value_or(Estimate{}).value;
  result.obstacle = rho > 0 ? "in the rounded onset" : "the theory has rho = 0";
  if (quantity != Quantity::rho || prediction.edge_sticks) return result;
  const double count = eigenvector_count(prediction);
  double excess = 0;
  for (const Branch& branch : prediction.branches)
    excess += branch.count / count * chance_square(branch, size);
  result.above = std::sqrt(rho * rho + excess) - rho;
  result.scatter = std::sqrt(excess / (4 * count));
  return result;
}

/// Of the mean over one parted branch.
struct Departure {
  double scale = 0;
  double bias = 0;
  double scatter = 0;
};

Departure departure_of(const Prediction& prediction, const Branch& branch, Quantity quantity,
                       const Size& size) {
  const double misalignment = 1 - branch.overlap * branch.overlap;
  const double parting = parting_of(branch);
  double scale = prediction.slope[quantity];
  // The slope vanishes at a maximum.
  if (quantity == Quantity::rho) scale = std::max(branch.overlap_slope, misalignment / (2 * branch.overlap));
  if (quantity == Quantity::outlier) scale = branch.eigenvalue_slope;
  // The teacher's own block of C scatters as P^-1/2, while the outlier nears its limit as 1/alpha.
  const double stiffness =
      quantity == Quantity::outlier ? std::max(misalignment, least_misalignment) : parting;
  Departure departure{scale, bias_factor[quantity] * scale * size.ratio / (parting * parting),
                      scatter_factor * scale * std::sqrt(1 / (size.inputs * branch.count * stiffness))};
  if (quantity != Quantity::rho && size.spread > 0) {
    // At any load, both follow the variances that the teacher's own draw meets in Sigma. eps_g does so
    // through the one Hebb vector, which no number of outliers averages.
    const bool is_error = quantity == Quantity::eps_g;
    const double reach = is_error ? prediction.here.generalisation_error.value_or(Estimate{}).value
                                  : std::abs(branch.eigenvalue);
    departure.bias += bias_factor[quantity] * reach * std::min(size.spread, 1.0) * size.ratio;
    departure.scatter +=
        scatter_factor * reach * std::sqrt(size.spread / (size.inputs * (is_error ? 1 : branch.count)));
  }
  return departure;
}

/// An outlier that is left out repels a branch and mixes with it, by N^-1/2 where the two coincide.
double disturbance_of(const Prediction& prediction, const Branch& branch, Quantity quantity,
                      const Size& size) {
  const double coupling = departure_of(prediction, branch, Quantity::outlier, size).scatter;
  const double scatter = departure_of(prediction, branch, quantity, size).scatter;
  const double crowd = std::sqrt(prediction.branches.size() + prediction.left_out.size());
  double shift = 0;
  for (const auto& [overlap, eigenvalue] : prediction.left_out) {
    const double push =
        coupling > 0 ? 1 / std::hypot((eigenvalue.value - branch.eigenvalue) / coupling, crowd) : 0;
    shift += push * scatter +
             (quantity == Quantity::rho ? push * push * std::abs(overlap.value - branch.overlap) : 0);
  }
  return shift;
}

/// Adds what the parted branches do to their mean, or for rho to their root mean square.
void allow_for_parted(Expectation& result, const Prediction& prediction, Quantity quantity,
                      const Size& size) {
  const double count = eigenvector_count(prediction);
  for (const Branch& branch : prediction.branches) {
    if (!is_parted(branch, size)) continue;
    const double share =
        branch.count / count * (quantity == Quantity::rho ? branch.overlap / result.value.value_or(1) : 1);
    const Departure departure = departure_of(prediction, branch, quantity, size);
    const double disturbance = disturbance_of(prediction, branch, quantity, size);
    result.scale += share * departure.scale;
    result.below += share * (departure.bias + disturbance);
    result.scatter = std::hypot(result.scatter, share * departure.scatter);
    result.expansion = std::max(result.expansion, size.ratio / std::pow(parting_of(branch), 3));
    result.extrapolates = result.extrapolates && disturbance <= departure.bias;
  }
  result.above = result.below;
}

/// The others may gain overlap by chance, or lack the little that the theory gives them.
void allow_for_unparted(Expectation& result, const Prediction& prediction, Quantity quantity,
                        const Size& size) {
  const double count = eigenvector_count(prediction);
  double gained = 0;
  double lost = 0;
  for (const Branch& branch : prediction.branches) {
    if (is_parted(branch, size)) continue;
    const double square = branch.overlap * branch.overlap;
    gained += std::min(chance_square(branch, size), 1 - square) / count;
    lost += std::min(chance_square(branch, size), square) / count;
  }
  const double value = result.value.value_or(0);
  // eps_g falls by no more than that share of itself which one such eigenvector learns.
  const double up =
      quantity == Quantity::rho ? std::sqrt(value * value + gained) - value : value * lost * count;
  const double down = quantity == Quantity::rho ? value - std::sqrt(std::max(value * value - lost, 0.0))
                                                : value * gained * count;
  result.above += up;
  result.below += down;
  result.scatter = std::hypot(result.scatter, std::max(up, down) / 2);
  result.extrapolates = false;
}

Expectation expect_from_limit(const Predictions& theory, const MeasuredPoint& point, Quantity quantity) {
  const Prediction& prediction = theory.at(point);
  const auto& predicted = value_of(prediction.here, quantity);
  Expectation result{.value = predicted ? std::optional(predicted->value) : std::nullopt, .above = unlimited};
  const auto blocked = [&](std::string why) {
    result.obstacle = std::move(why);
    return result;
  };
  if (!point.converged && quantity != Quantity::r) return blocked("a trial did not converge");
  const Size size = size_at(theory, point);
  const bool has_one_limit = !depends_on_size(theory.model, theory.options.covariance);
  if (quantity == Quantity::r && predicted) {
    result = expect_hebb_overlap(predicted->value, size, theory.kurtosis.value_or(0));
    result.extrapolates = has_one_limit;
    return result;
  }
  if (theory.threshold.status == Status::unbounded_weight)
    return blocked("F is unbounded: no theory at this N");
  if (prediction.branches.empty()) return blocked("the theory has no rho");

  const auto parted = std::ranges::count_if(prediction.branches,
                                            [&](const Branch& branch) { return is_parted(branch, size); });
  const bool has_unparted = parted < std::ssize(prediction.branches);
  if (parted == 0) return expect_near_onset(prediction, result, quantity, size);
  if (!predicted) return blocked("the theory has no value");
  if (has_unparted && quantity == Quantity::outlier) return blocked("an eigenvalue is at the bulk's edge");

  result.extrapolates = has_one_limit;
  allow_for_parted(result, prediction, quantity, size);
  if (has_unparted) allow_for_unparted(result, prediction, quantity, size);
  if (quantity == Quantity::rho) {
    result.widest = widest_cosine_limit;
  } else if (quantity == Quantity::eps_g) {
    result.unremoved = second_stage_excess(theory, point, predicted->value);
    result.widest = predicted->value / 2;
  } else {
    result.widest = std::max(
        result.scale, std::abs(predicted->value - prediction.here.bulk_edge.value_or(*predicted).value));
  }
  result.above += result.unremoved;
  result.scatter += result.unremoved / 2;
  return result;
}

}  // namespace

Expectation expect(const Predictions& theory, const MeasuredPoint& point, Quantity quantity) {
  Expectation result = expect_from_limit(theory, point, quantity);
  result.limit = result.value.value_or(0);
  result.remainder = result.below * result.expansion;
  const auto found = theory.finite.find({point.input_size.value_or(0), point.load});
  if (quantity != Quantity::rho || !point.converged || found == theory.finite.end()) return result;
  const auto& [overlap, scatter, slope] = found->second;
  // A point where the curve is flat still tests the model, and must not be divided by its slope.
  return {.value = overlap.value,
          .scale = std::max(slope, scatter),
          .below = overlap.error,
          .above = overlap.error,
          .scatter = scatter,
          .widest = std::min(widest_cosine_limit, overlap.value),
          .extrapolates = result.extrapolates && result.obstacle.empty(),
          .limit = result.limit,
          .remainder = result.remainder,
          .is_predicted = true};
}

}  // namespace rhochi::compare
