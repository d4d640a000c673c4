#include "simulation/first_stage/bulk_limit.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "simulation/first_stage/eigenproblem.hpp"

namespace rhochi::sim {
namespace {

constexpr double tracy_widom_99_percent = 2.0234;

/// The root of a falling function, or the end of [low, high] that is nearest to it.
double falling_root(const std::function<double(double)>& f, double low, double high) {
  const double at_low = f(low);
  if (at_low <= 0) return low;
  const double at_high = f(high);
  if (at_high >= 0) return high;
  std::uintmax_t evaluations = 100;
  const auto close = [](double a, double b) { return std::abs(a - b) < 1e-10; };
  return boost::math::tools::toms748_solve(f, low, high, at_low, at_high, close, evaluations).second;
}

double upper_limit(const Eigen::ArrayXd& weights, double size) {
  const double largest = weights.abs().maxCoeff();
  if (largest == 0) return 0;
  const double top = std::max(weights.maxCoeff(), 0.0);
  const auto examples = static_cast<double>(weights.size());

  // The distance from the pole can be of any size, so the search is in its logarithm.
  const auto excess = [&](double log_distance) {
    return std::log((weights / (std::exp(log_distance) + (top - weights))).square().sum() / size);
  };
  const double far = std::log(2 * largest * std::sqrt(examples / size));
  const double distance = std::exp(falling_root(excess, far - 70, far));
  const double l = top + distance;
  const Eigen::ArrayXd ratios = weights / (distance + (top - weights));
  const double fluctuation = std::cbrt(size + ratios.cube().sum());
  return l * (size + ratios.sum() + tracy_widom_99_percent * fluctuation) / examples;
}

}  // namespace

double bulk_limit(const VectorXd& weights, int input_size, Side side, bool whiten) {
  const Eigen::ArrayXd oriented = sign_of(side) * weights;
  if (!whiten) return sign_of(side) * upper_limit(oriented, input_size);
  // No eigenvalue of C v = l D v lies above l if the matrix with the weights F - l has none above zero.
  const double top = oriented.maxCoeff();
  const double range = top - oriented.minCoeff();
  if (range == 0) return weights(0);
  const auto limit = [&](double log_inverse_depth) { return top - range * std::exp(-log_inverse_depth); };
  return sign_of(side) *
         limit(falling_root([&](double x) { return upper_limit(oriented - limit(x), input_size); }, 0, 40));
}

}  // namespace rhochi::sim
