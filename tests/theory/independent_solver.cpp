#include <algorithm>
#include <cmath>

#include "independent.hpp"

namespace rhochi::independent {
namespace {

struct Averages {
  double t = 0;
  double tt = 0;
  double te = 0;
  double tte = 0;
};

/// The saddle point on one side, as a function of u = log(lambda - its least value).
class OneSide {
 public:
  OneSide(std::vector<Output> weighted, double top) : nodes_(std::move(weighted)), top_(top) {}

  [[nodiscard]] Averages at(double u) const {
    const double gap = std::exp(u);
    Averages sum;
    for (const auto& [weight, mass, tilted] : nodes_) {
      const double t = weight / (top_ - weight + gap);
      sum = {sum.t + mass * t, sum.tt + mass * t * t, sum.te + (tilted - mass) * t,
             sum.tte + (tilted - mass) * t * t};
    }
    return sum;
  }

  [[nodiscard]] std::optional<double> first_transition() const {
    const auto has_outlier = [&](double u) {
      const Averages a = at(u);
      return a.te > a.tt;
    };
    if (has_outlier(lowest)) return 1 / at(lowest).te;
    for (int i = -30; i < 30 && at(0.5 * i).tt > 1e-9; ++i) {
      if (has_outlier(0.5 * i))
        return 1 / at(bisect(std::not_fn(has_outlier), i == -30 ? lowest : 0.5 * (i - 1), 0.5 * i)).te;
    }
    return std::nullopt;
  }

  void fill(Answer& answer, double delta) const {
    const auto eigenvalue = [&](double u) {
      return answer.side * (top_ + std::exp(u)) * (1 / delta + at(u).t);
    };
    const double edge = bisect([&](double u) { return delta * at(u).tt > 1; }, lowest, 30);
    answer.bulk_edge = eigenvalue(edge);
    if (delta * at(edge).te <= 1) return;
    const double outlier = bisect([&](double u) { return delta * at(u).te > 1; }, edge, 30);
    answer.outlier = eigenvalue(outlier);
    answer.overlap = std::sqrt((1 - delta * at(outlier).tt) / (1 + delta * at(outlier).tte));
  }

 private:
  static constexpr double lowest = -32;
  std::vector<Output> nodes_;  ///< with side * F in place of tau
  double top_;
};

}  // namespace

double bisect(const std::function<bool(double)>& is_low, double low, double high) {
  for (int i = 0; i < 56; ++i) (is_low((low + high) / 2) ? low : high) = (low + high) / 2;
  return (low + high) / 2;
}

std::optional<Answer> solve(const Teacher& teacher, const Weight& weight, double step, double load) {
  const std::vector<Output> outputs = teacher.rule(weight.breaks, step);
  std::vector<double> extremes = teacher.far_outputs;
  for (const double tau : weight.breaks) {
    const bool is_reached = std::ranges::any_of(outputs, [&](const Output& o) {
      return std::abs(o.tau - tau) < (teacher.needs_smooth_weight ? 1e-2 : 1e-9);
    });
    if (is_reached)
      extremes.insert(extremes.end(), {std::nextafter(tau, -endless), tau, std::nextafter(tau, endless)});
  }
  std::optional<Answer> best;
  for (const double side : {-1.0, 1.0}) {
    std::vector<Output> weighted = outputs;
    double top = 0;
    for (Output& output : weighted) top = std::max(top, output.tau = side * weight.function(output.tau));
    for (const double tau : extremes) top = std::max(top, side * weight.function(tau));
    if (top > 1e6) continue;
    const OneSide solver(std::move(weighted), top);
    const std::optional<double> delta = solver.first_transition();
    if (!delta || (best && *delta / teacher.hidden_units > best->critical_load)) continue;
    best = Answer{*delta / teacher.hidden_units, side};
    solver.fill(*best, load * teacher.hidden_units);
  }
  return best;
}

}  // namespace rhochi::independent
