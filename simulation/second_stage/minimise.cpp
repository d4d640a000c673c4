#include "simulation/second_stage/minimise.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <vector>

namespace rhochi::sim {
namespace {

struct Secant {
  VectorXd step;
  VectorXd gradient_change;
  double curvature;
};

/// The two-loop recursion; the newest secant is the first.
VectorXd descent_direction(const std::deque<Secant>& secants, const VectorXd& gradient) {
  if (secants.empty()) return -0.1 * gradient.normalized();
  VectorXd direction = -gradient;
  std::vector<double> shares;
  for (const Secant& secant : secants) {
    shares.push_back(secant.step.dot(direction) / secant.curvature);
    direction -= shares.back() * secant.gradient_change;
  }
  direction *= secants.front().curvature / secants.front().gradient_change.squaredNorm();
  for (std::size_t i = secants.size(); i-- > 0;) {
    direction +=
        (shares[i] - secants[i].gradient_change.dot(direction) / secants[i].curvature) * secants[i].step;
  }
  return direction;
}

}  // namespace

VectorXd minimise(const Objective& objective, VectorXd point, int iterations, double tolerance) {
  VectorXd gradient(point.size());
  VectorXd next_gradient(point.size());
  std::vector<double> values = {objective(point, gradient)};
  std::deque<Secant> secants;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    VectorXd step = descent_direction(secants, gradient);
    step /= std::max(1.0, 2 * step.cwiseAbs().maxCoeff());
    if (!(step.dot(gradient) < 0)) break;
    double value = objective(point + step, next_gradient);
    for (int retreats = 0; !(value <= values.back() + 1e-4 * step.dot(gradient)); ++retreats) {
      if (retreats == 15) return point;
      step /= 3;
      value = objective(point + step, next_gradient);
    }
    // Near a saddle the curvature is negative. Powell's damping then lengthens the following steps.
    VectorXd change = next_gradient - gradient;
    const double expected = -step.dot(gradient);
    if (const double found = step.dot(change); found < 0.2 * expected) {
      const double share = 0.8 * expected / (expected - found);
      change = share * change - (1 - share) * gradient;
    }
    secants.push_front({step, change, step.dot(change)});
    if (secants.size() > 40) secants.pop_back();
    point += step;
    gradient.swap(next_gradient);
    values.push_back(value);
    if (iteration >= 4 && values[iteration - 4] - value <= tolerance * std::abs(value)) break;
  }
  return point;
}

}  // namespace rhochi::sim
