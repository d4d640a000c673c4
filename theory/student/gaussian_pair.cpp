#include "theory/student/gaussian_pair.hpp"

#include <algorithm>

#include "theory/numerics/vectorised.hpp"

namespace rhochi::detail {
namespace {

constexpr double hermite_cutoff = 13;  // He_n(x) N(x) falls only like exp(-x^2 / 4)
constexpr double pair_cutoff = 10;
constexpr double negligible_remainder = 1e-13;

/// One step of the Hermite recurrence on weighted values, which overwrites the older row. Gives its sum.
RHOCHI_VECTORISED double advance_hermite(const std::vector<double>& x, const std::vector<double>& current,
                                         std::vector<double>& older, int n) {
  const double up = 1 / std::sqrt(n + 1.0);
  const double down = std::sqrt(n / (n + 1.0));
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < x.size(); ++i) {
    older[i] = up * x[i] * current[i] - down * older[i];
    sum += older[i];
  }
  return sum;
}

std::vector<double> values_at(const Function& h, const std::vector<Node>& rule, double mean,
                              double deviation) {
  std::vector<double> x(rule.size());
  std::vector<double> values(rule.size());
  for (std::size_t i = 0; i < rule.size(); ++i) x[i] = mean + deviation * rule[i].x;
  h.evaluate(x, values);
  std::ranges::replace_if(
      values, [](double value) { return !std::isfinite(value); }, 0);  // overflow, far out
  return values;
}

}  // namespace

GaussianPair::GaussianPair(const Unit& unit) : unit_(unit), is_smooth_(!unit.profile.is_rough()) {
  bool is_linear = true;
  for (const Piece& piece : pieces_of(unit.profile, field_domain.core)) {
    if (piece.span.lower > -field_cutoff) breaks_.push_back(piece.span.lower);
    const double slope = (piece.end - piece.start) / piece.span.width();
    Line line{piece.span, piece.start - slope * piece.span.lower, slope};
    const auto is_on_line = [&](double x) {
      return std::abs(unit.activation()(x) - line.intercept - slope * x) < 1e-13 * unit.scale();
    };
    const std::vector<double> edges = unit.profile.edges_within(piece.span);
    for (std::size_t i = 1; i < edges.size() && is_linear; ++i)
      is_linear = std::ranges::all_of(nodes_on(edges[i - 1], edges[i]), is_on_line);
    if (line.span.lower == -field_cutoff) line.span.lower = -HUGE_VAL;
    if (line.span.upper == field_cutoff) line.span.upper = HUGE_VAL;
    lines_.push_back(line);
  }
  if (!is_linear) lines_.clear();
}

std::vector<double> GaussianPair::edges_for(double mean, double deviation, double cutoff) const {
  std::vector<double> edges =
      lines_.empty() ? unit_.profile.edges_within({mean - cutoff * deviation, mean + cutoff * deviation})
                     : breaks_;
  for (double& edge : edges) edge = (edge - mean) / deviation;
  std::erase_if(edges, [=](double z) { return !(std::abs(z) < cutoff * (1 - 1e-12)); });
  edges.insert(edges.end(), {-cutoff, cutoff});
  return edges;
}

std::vector<Node> GaussianPair::hermite_nodes(double scale, int level) const {
  // For a smooth h the trapezoidal rule converges geometrically, with a third of the nodes.
  const double step = std::min(0.25, 0.3 * unit_.profile.narrowest_feature / scale) / (1 + level);
  if (!is_smooth_ || step < 0.04)
    return split_normal_rule(tidy_edges(edges_for(0, scale, hermite_cutoff), 1.3 / (1 + level)));
  std::vector<Node> rule{{0, step * normal_density(0)}};
  for (int i = 1; i * step < hermite_cutoff; ++i) {
    const double weight = step * normal_density(i * step);
    rule.insert(rule.end(), {{i * step, weight}, {-i * step, weight}});
  }
  return rule;
}

ScaledActivation GaussianPair::scaled(double scale, int level) const {
  ScaledActivation result{.scale = std::max(scale, 1e-12), .level = level};
  const std::vector<Node> rule = hermite_nodes(result.scale, level);
  std::vector<double> current = values_at(unit_.activation(), rule, 0, result.scale);
  std::vector<double> older(rule.size());
  std::vector<double> x(rule.size());
  for (std::size_t i = 0; i < rule.size(); ++i) result.mean += rule[i].weight * current[i];
  for (std::size_t i = 0; i < rule.size(); ++i) {
    const double centred = current[i] - result.mean;
    result.variance += rule[i].weight * centred * centred;
    current[i] = rule[i].weight * centred;
    x[i] = rule[i].x;
  }
  result.remainder = result.variance;
  const int most_terms = lines_.empty() ? 200 : 60;
  for (int n = 0; n < most_terms && result.remainder > 1e-14 * result.variance; ++n) {
    const double coefficient = advance_hermite(x, current, older, n);
    std::swap(current, older);
    result.hermite.push_back(coefficient);
    result.remainder -= coefficient * coefficient;
  }
  result.remainder = std::abs(result.remainder);
  return result;
}

Estimate GaussianPair::series(const ScaledActivation& a, const ScaledActivation& b, double correlation) {
  if (&a == &b && correlation == 1) return {a.variance, 0};
  const std::size_t terms = std::min(a.hermite.size(), b.hermite.size());
  double sum = 0;
  for (std::size_t n = terms; n-- > 0;) sum = (sum + a.hermite[n] * b.hermite[n]) * correlation;
  const auto rest_of = [=](const ScaledActivation& f) {
    double rest = f.remainder;
    for (std::size_t n = terms; n < f.hermite.size(); ++n) rest += f.hermite[n] * f.hermite[n];
    return std::sqrt(rest);
  };
  return {sum, std::pow(std::abs(correlation), terms + 1) * rest_of(a) * rest_of(b)};
}

Estimate GaussianPair::covariance(const ScaledActivation& a, const ScaledActivation& b,
                                  double correlation) const {
  const Estimate sum = series(a, b, correlation);
  const double size = std::max(a.variance, b.variance);
  if (sum.error <= (lines_.empty() ? 1e3 : 1) * negligible_remainder * size) return sum;
  return {quadrature(a, b, correlation), negligible_remainder * size};
}

double GaussianPair::smoothed(double mean, double deviation, int level) const {
  double sum = 0;
  for (const Line& line : lines_) {
    const double from = (line.span.lower - mean) / deviation;
    const double to = (line.span.upper - mean) / deviation;
    if (from > pair_cutoff || to < -pair_cutoff || (line.intercept == 0 && line.slope == 0)) continue;
    sum += (line.intercept + line.slope * mean) *
           (std::erfc(from / std::numbers::sqrt2) - std::erfc(to / std::numbers::sqrt2)) / 2;
    if (line.slope != 0) sum += line.slope * deviation * (normal_density(from) - normal_density(to));
  }
  if (!lines_.empty()) return sum;
  const std::vector<Node> rule =
      split_normal_rule(tidy_edges(edges_for(mean, deviation, 8.5), 4.3 / (1 + 0.5 * level)));
  const std::vector<double> values = values_at(unit_.activation(), rule, mean, deviation);
  for (std::size_t i = 0; i < rule.size(); ++i) sum += rule[i].weight * values[i];
  return sum;
}

double GaussianPair::quadrature(const ScaledActivation& a, const ScaledActivation& b,
                                double correlation) const {
  const double along = a.scale * correlation;
  const double across = a.scale * std::max(std::sqrt((1 - correlation) * (1 + correlation)), 1e-12);
  std::vector<double> edges = edges_for(0, b.scale, pair_cutoff);
  if (lines_.empty()) {
    for (const double y : edges_for(0, std::abs(along), pair_cutoff))
      edges.push_back(correlation < 0 ? -y : y);
  }
  for (const double x : breaks_) {  // smoothing turns each break into a narrow ramp
    for (const double distance : {-9.0, -3.5, 0.0, 3.5, 9.0})
      edges.push_back(std::clamp((x + distance * across) / along, -pair_cutoff, pair_cutoff));
  }
  const std::vector<Node> rule = split_normal_rule(tidy_edges(std::move(edges), 3.4 / (1 + a.level)));
  const std::vector<double> values = values_at(unit_.activation(), rule, 0, b.scale);
  double sum = 0;
  for (std::size_t i = 0; i < rule.size(); ++i)
    sum += rule[i].weight * (values[i] - b.mean) * (smoothed(along * rule[i].x, across, a.level) - a.mean);
  return sum;
}

}  // namespace rhochi::detail
