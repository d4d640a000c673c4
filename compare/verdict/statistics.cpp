#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <limits>
#include <map>

#include "compare/verdict/assessment.hpp"

namespace rhochi::compare {
namespace {

constexpr double most_borrowed_freedom = 10;  // the scatter's dependence on the load is known only roughly
constexpr double normal_freedom = 1e6;        // with so many degrees, Student's t is the normal law
constexpr double drift_significance = 0.01;   // how often chance alone may pass for a drift in 1/N
/// A predicted scatter is good to 15%, as one from so many degrees of freedom is.
constexpr double predicted_freedom = 20;
/// Without an error of its own to go by: the prediction can be a quarter low, and a single trial has heavy
/// tails.
constexpr double predicted_scatter_margin = 1.5;
/// The true standard error is taken to be at most so many times the larger of the measured and the expected
/// one. That caps Student's limit, which from two or three trials would let anything pass.
constexpr double worst_deviation_factor = 1.5;

bool has_error(const Check& check) { return check.residual.measured.error > 0; }

double own_freedom(const Check& check) { return std::max(check.trials.value_or(assumed_trials) - 1, 1); }

double expected_deviation(const Check& check) {
  return check.expected.scatter / std::sqrt(check.trials.value_or(1));
}

bool can_pool(const Check& check) {
  return has_error(check) && check.expected.obstacle.empty() && check.expected.scatter > 0 &&
         !(check.expected.is_predicted && check.trials);
}

double student_quantile(double freedom, double probability) {
  return -boost::math::quantile(boost::math::students_t(std::min(freedom, normal_freedom)), probability / 2);
}

}  // namespace

double chance_limit(double deviation, double freedom, double worst_deviation, double probability) {
  const double surely = student_quantile(normal_freedom, probability) * worst_deviation;
  return freedom > 0 ? std::min(student_quantile(freedom, probability) * deviation, surely) : surely;
}

void set_deviations(std::vector<Check>& checks, bool one_pass) {
  struct Pool {
    double squares = 0;
    double freedom = 0;
  };
  std::map<std::pair<Quantity, std::optional<int>>, Pool> pools;
  const auto pool_of = [&](const Check& check) -> Pool& {
    return pools[{check.residual.quantity, check.residual.input_size}];
  };
  const auto square_of = [](const Check& check) {
    return own_freedom(check) * std::pow(check.residual.measured.error / expected_deviation(check), 2);
  };
  for (const Check& check : checks) {
    if (!can_pool(check)) continue;
    pool_of(check).squares += square_of(check);
    pool_of(check).freedom += own_freedom(check);
  }
  for (Check& check : checks) {
    check.deviation = check.worst_deviation = expected_deviation(check);
    if (check.expected.is_predicted) check.worst_deviation *= predicted_scatter_margin;
    if (!has_error(check)) continue;
    const double own = check.residual.measured.error;
    check.deviation = own;
    check.freedom = own_freedom(check);
    if (check.expected.is_predicted && check.trials) {
      check.deviation = std::max(own, expected_deviation(check));
      check.freedom += predicted_freedom;
      check.worst_deviation = worst_deviation_factor * check.deviation;
      continue;
    }
    const double others = can_pool(check) ? pool_of(check).freedom - check.freedom : 0;
    if (others > 0) {
      const double borrowed = std::min(others, most_borrowed_freedom);
      const double theirs =
          (pool_of(check).squares - square_of(check)) / others * std::pow(expected_deviation(check), 2);
      check.deviation = std::sqrt(
          std::max(own * own, (check.freedom * own * own + borrowed * theirs) / (check.freedom + borrowed)));
      if (!one_pass) check.freedom += borrowed;  // the same trials at other loads add little
    }
    check.worst_deviation = worst_deviation_factor * std::max(check.deviation, check.worst_deviation);
  }
}

Check extrapolate(std::vector<Check*>& checks) {
  // A point also counts for less if the next order in 1/N could move it.
  const auto remainder = [](const Check& check) { return check.expected.remainder; };
  const auto weight = [&](const Check& check) {
    return 1 / (std::pow(check.deviation / check.expected.widest, 2) +
                std::pow(remainder(check) / check.expected.widest, 2) + least_width * least_width);
  };
  const auto inverse_size = [](const Check& check) { return 1.0 / check.residual.input_size.value_or(1); };
  double total = 0;
  double centre = 0;
  double spread = 0;
  for (const Check* check : checks) total += weight(*check);
  for (const Check* check : checks) centre += weight(*check) * inverse_size(*check) / total;
  for (const Check* check : checks) spread += weight(*check) * std::pow(inverse_size(*check) - centre, 2);

  const Check& largest = *checks.back();
  Check result{
      {.extrapolated = true, .load = largest.residual.load, .quantity = largest.residual.quantity},
      {.value = largest.expected.limit, .scale = largest.expected.scale, .widest = largest.expected.widest}};
  result.freedom = std::numeric_limits<double>::max();
  double slope = 0;
  double slope_error = 0;
  for (const Check* check : checks) {
    const double in_slope = weight(*check) * (inverse_size(*check) - centre) / spread;
    const double share = weight(*check) / total - centre * in_slope;
    slope += in_slope * check->residual.measured.value;
    slope_error = std::hypot(slope_error, in_slope * check->deviation);
    result.residual.measured.value += share * check->residual.measured.value;
    result.deviation = std::hypot(result.deviation, share * check->deviation);
    result.worst_deviation = std::hypot(result.worst_deviation, share * check->worst_deviation);
    result.freedom = std::min(result.freedom, check->freedom);
    const double fixed = std::abs(share) * (remainder(*check) + check->expected.imprecision);
    result.expected.below += fixed + std::max(-share, 0.0) * check->expected.unremoved;
    result.expected.above += fixed + std::max(share, 0.0) * check->expected.unremoved;
  }
  result.residual.measured.error = result.deviation;
  const bool closes_in =
      std::abs(result.difference()) <
      std::abs(largest.residual.measured.value - largest.expected.limit) + result.deviation;
  if (closes_in && std::abs(slope) > student_quantile(result.freedom > 0 ? result.freedom : normal_freedom,
                                                      drift_significance) *
                                         slope_error) {
    for (Check* check : checks) check->superseded = true;
  }
  return result;
}

}  // namespace rhochi::compare
