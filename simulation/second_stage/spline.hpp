// A quadratic B-spline through cell averages of h: a cheap stand-in with a continuous slope, equal to h
// smoothed over about half the spacing. Beyond its range it goes on straight.
#pragma once

#include <algorithm>
#include <vector>

namespace rhochi::sim {

class Spline {
 public:
  static constexpr double range = 32;

  struct Point {
    double value;
    double slope;
  };

  Spline() = default;
  /// `samples` are at the centres of equal cells across [-range, range]; each `merged` of them become one.
  Spline(const std::vector<double>& samples, std::size_t merged) : cells_(samples.size() / merged) {
    for (std::size_t i = 0; i < samples.size(); ++i)
      cells_[i / merged] += samples[i] / static_cast<double>(merged);
    density_ = static_cast<double>(cells_.size()) / (2 * range);
    last_ = static_cast<double>(cells_.size()) - 1.5;
  }

  Point operator()(double x) const {
    const double place = (x + range) * density_;
    const double inside = std::min(last_, std::max(1.5, place));  // in this order NaN stays in range
    const auto cell = static_cast<int>(inside);
    const double t = inside - cell;
    const double rise = cells_[cell] - cells_[cell - 1];
    const double bend = cells_[cell + 1] - cells_[cell] - rise;
    const double slope = rise + bend * t;
    return {cells_[cell] + rise * (t - 0.5) + 0.5 * bend * t * t + slope * (place - inside),
            slope * density_};
  }

 private:
  std::vector<double> cells_;
  double density_ = 0;
  double last_ = 0;
};

}  // namespace rhochi::sim
