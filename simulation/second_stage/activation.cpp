#include "simulation/second_stage/activation.hpp"

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

#include "simulation/teacher/labels.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::sim {
namespace {

constexpr double scan_reach = GaussianRule::reach;

void sort_within_reach(std::vector<double>& points) {
  std::erase_if(points, [](double x) { return !(std::abs(x) <= scan_reach); });
  std::ranges::sort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
}

/// A grid can hit the one point where h is undefined, as x / abs(x) is at 0, which no field ever does.
VectorXd beside_holes(const Function& h, VectorXd points) {
  VectorXd values(points.size());
  h.evaluate(flat(points), flat(values));
  if (values.allFinite()) return values;
  points = values.array().isFinite().select(points, points.array() + 1e-13);
  return activations(h, points);
}

/// A grid, plus the places that the function itself marks: sampling alone steps over narrow features.
std::vector<double> scan_points(const Function& h) {
  const VectorXd grid = VectorXd::LinSpaced(321, -scan_reach, scan_reach);
  std::vector<double> points = h.definition().break_points;
  points.insert(points.end(), grid.begin(), grid.end());
  for (const Guard& guard : h.definition().guards) {
    sort_within_reach(points);
    std::vector<double> values(points.size());
    guard.argument.evaluate(points, values);
    for (std::size_t i = 1; i < values.size(); ++i) {
      if (!(values[i - 1] * values[i] < 0)) continue;
      std::array bracket = {points[i - 1], points[i]};
      for (int halving = 0; halving < 45; ++halving) {
        const double middle = (bracket[0] + bracket[1]) / 2;
        bracket.at(guard.argument(middle) * values[i] > 0 ? 1 : 0) = middle;
      }
      points.push_back(bracket[0]);
    }
  }
  sort_within_reach(points);
  return points;
}

/// Splits [-reach, reach] by bisection until h is a polynomial on each piece, then joins what can be joined.
class Partition {
 public:
  Partition(Activation& activation, double scale) : activation_(activation), scale_(scale) {
    const std::vector<double> points = scan_points(activation.function);
    for (std::size_t i = 1; i < points.size(); ++i) refine(points[i - 1], points[i]);
  }

 private:
  static constexpr double point_like = 1e-4;

  /// The eighth differences over ten equal steps vanish.
  [[nodiscard]] bool polynomial(double left, double right) const {
    VectorXd values = beside_holes(activation_.function, VectorXd::LinSpaced(10, left, right));
    const double tolerance = 1e-7 * (scale_ + values.cwiseAbs().maxCoeff());
    for (Index count = 9; count >= 2; --count) {
      for (Index i = 0; i < count; ++i) values(i) -= values(i + 1);
    }
    return std::abs(values(0)) + std::abs(values(1)) <= tolerance;
  }

  void refine(double left, double right) {
    if (++visits_ > 400'000) {
      throw InputError("the activation " + activation_.function.text() + " varies too fast to be integrated");
    }
    const bool resolved = polynomial(left, right);
    if (!resolved && right - left > 1e-12) {
      refine(left, (left + right) / 2);
      refine((left + right) / 2, right);
      return;
    }
    if (!resolved) {
      const VectorXd ends = beside_holes(activation_.function, Eigen::Vector2d(left, right));
      if (std::abs(ends(1) - ends(0)) > 1e-3 * scale_) activation_.jumps = true;
    }
    if (resolved && polynomial(start_, right)) return;
    // Bisection leaves a cluster of edges around a kink or a jump; one of them is enough.
    std::vector<double>& edges = activation_.edges;
    if (edges.empty() || left - edges.back() > 1e-9) edges.push_back(left);
    std::vector<double>& rough = activation_.rough;
    if (right - left < point_like && (rough.empty() || left - rough.back() > point_like / 10))
      rough.push_back(left);
    start_ = resolved ? left : right;
  }

  Activation& activation_;
  double scale_;
  double start_ = -scan_reach;  // of the piece that is growing
  int visits_ = 0;
};

/// Far out, where only a student's long vector reaches, the last finite value is held.
std::vector<double> spline_samples(const Function& h) {
  constexpr int cells = 8192;
  const double end = Spline::range * (1 - 1.0 / cells);
  const VectorXd centres = VectorXd::LinSpaced(cells, -end, end);
  std::vector<double> samples(cells);
  h.evaluate(flat(centres), samples);
  for (int i = cells / 2; i < cells; ++i) {
    if (!std::isfinite(samples[i])) samples[i] = samples[i - 1];
    if (!std::isfinite(samples[cells - 1 - i])) samples[cells - 1 - i] = samples[cells - i];
  }
  return samples;
}

}  // namespace

GaussianRule::GaussianRule(std::vector<double> cuts, double spacing) {
  using Legendre = boost::math::quadrature::gauss<double, 10>;
  for (int i = 0; i * spacing <= 2 * reach; ++i) cuts.push_back(i * spacing - reach);
  sort_within_reach(cuts);
  nodes.resize(10 * (std::ssize(cuts) - 1));
  weights.resize(nodes.size());
  for (Index n = 0; n < nodes.size(); ++n) {
    const double half = (cuts[n / 10 + 1] - cuts[n / 10]) / 2;
    nodes(n) = cuts[n / 10] + half + (n % 2 == 0 ? half : -half) * Legendre::abscissa()[n % 10 / 2];
    weights(n) = half * Legendre::weights()[n % 10 / 2];
  }
  weights *= (-0.5 * nodes.square()).exp() / std::sqrt(2 * std::numbers::pi);
}

Activation::Activation(Function activation) : function(std::move(activation)) {
  const double scale = beside_holes(function, VectorXd::LinSpaced(600, -3, 3)).cwiseAbs().maxCoeff();
  const Partition partition(*this, scale);
  const GaussianRule unit = rule(1);
  const Eigen::ArrayXd values = activations(function, unit.nodes.matrix());
  const Eigen::ArrayXd mirrored = activations(function, -unit.nodes.matrix());
  mean = (unit.weights * values).sum();
  variance = (unit.weights * (values - mean).square()).sum();
  if (!(variance > 1e-26 * mean * mean)) variance = 1;
  even = (unit.weights * (values - mirrored).square()).sum() <= 1e-11 * variance;
  const double slope = (unit.weights * unit.nodes * (values - mean)).sum();
  if (!even && std::abs(slope) > 1e-7 * std::sqrt(variance)) slope_sign = slope > 0 ? 1 : -1;

  const std::vector<double> samples = spline_samples(function);
  fine = Spline(samples, 1);
  soft = Spline(samples, 64);
  for (Index n = 0; n < values.size(); ++n) {
    steepness += unit.weights(n) * std::pow(soft(unit.nodes(n)).slope, 2) / variance;
  }
  steepness = std::max(steepness, 1.0);  // Poincare's bound for h itself
}

GaussianRule Activation::rule(double scale) const {
  std::vector<double> cuts = edges;
  for (double& cut : cuts) cut /= scale;
  return {std::move(cuts), 0.5};
}

}  // namespace rhochi::sim
