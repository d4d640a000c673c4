// The variable in which weights are pooled. With the wanted side the largest, an example of weight T acts on
// an eigenvalue only through t = T / (lambda - T), where lambda runs from the bulk's edge a to some b beyond
// the outliers. In s = log |(b - T) / (a - T)| all those t are analytic for |Im s| < pi, and T -> -infinity
// is an ordinary point. If both sides are wanted, b is the other side's edge.
#pragma once

#include <cmath>
#include <functional>

#include "simulation/pooled/digest.hpp"
#include "theory/model/model.hpp"

namespace rhochi::sim {

/// Which eigenvalues the pools must get right.
struct PoolingAim {
  int input_size = 0;
  Side side = Side::largest;
  bool both_sides = false;
  /// Throws if so many bytes cannot be had. The need is known only once some weights have been seen.
  std::function<void(double)> require_memory = [](double /*bytes*/) {};
};

/// The numbers of rows that are left out at the two ends of a sorted digest.
struct Ends {
  Index highest = 0;
  Index lowest = 0;
};

class WeightScale {
 public:
  /// For the weights of a sorted digest between its `ends`, at least one, and none of them zero. The digest
  /// holds a `share` of the examples.
  WeightScale(const Digest& digest, Ends ends, double share, const PoolingAim& aim, const Kernels& kernels);

  [[nodiscard]] double operator()(double weight) const {
    return std::log(std::abs((beyond_ - weight) / (edge_ - weight)));
  }
  [[nodiscard]] VectorXd operator()(const VectorXd& weights) const;
  [[nodiscard]] double weight_at(double place) const;

  /// Any lower weight acts as this one does, to six digits: it only holds the eigenvectors orthogonal to its
  /// input. Raising it spares the other weights' digits.
  [[nodiscard]] double lowest_weight() const { return beyond_ > edge_ ? -1e6 * beyond_ : -HUGE_VAL; }

 private:
  double edge_;
  double beyond_;
};

}  // namespace rhochi::sim
