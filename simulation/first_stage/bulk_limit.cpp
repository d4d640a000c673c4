#include "simulation/first_stage/bulk_limit.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/first_stage/eigenproblem.hpp"

namespace rhochi::sim {
namespace {

constexpr double tracy_widom_99_percent = 2.0234;

/// The lowest value in [low, high] at which `holds` does; it must go on holding above that.
template <class Predicate>
double first_true(double low, double high, const Predicate& holds) {
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

double upper_limit(const Eigen::ArrayXd& weights, double size) {
  const double largest = weights.abs().maxCoeff();
  if (largest == 0) return 0;
  const double top = std::max(weights.maxCoeff(), 0.0);
  const auto examples = static_cast<double>(weights.size());
  const auto ratios = [&](double l) { return weights / (l - weights); };
  // The distance from the pole can be of any size, so its logarithm is bisected.
  const double far = std::log(2 * largest * std::sqrt(examples / size));
  const double l = top + std::exp(first_true(far - 70, far, [&](double log_distance) {
                     return ratios(top + std::exp(log_distance)).square().sum() <= size;
                   }));
  const double fluctuation = std::cbrt(size + ratios(l).cube().sum());
  return l * (size + ratios(l).sum() + tracy_widom_99_percent * fluctuation) / examples;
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
  return sign_of(side) * limit(first_true(0, 40, [&](double x) {
           return upper_limit(oriented - limit(x), input_size) <= 0;
         }));
}

}  // namespace rhochi::sim
