// Cov(h(s x), h(s' y)) for standard normal x and y with correlation c. Mehler's series sum_n h_n(s) h_n(s')
// c^n serves where Parseval's identity bounds its remainder tightly; a two-dimensional quadrature elsewhere.
#pragma once

#include <vector>

#include "theory/law/unit.hpp"
#include "theory/model/estimate.hpp"

namespace rhochi::detail {

/// h(scale x).
struct ScaledActivation {
  double scale = 1;
  int level = 0;
  double mean = 0;
  double variance = 0;
  std::vector<double> hermite = {};  ///< h_1, h_2, ... in the orthonormal basis
  double remainder = 0;              ///< the sum of the further squares
};

class GaussianPair {
 public:
  explicit GaussianPair(const Unit& unit);

  [[nodiscard]] ScaledActivation scaled(double scale, int level) const;

  /// The error is the bound on the remainder.
  [[nodiscard]] static Estimate series(const ScaledActivation& a, const ScaledActivation& b,
                                       double correlation);
  [[nodiscard]] Estimate covariance(const ScaledActivation& a, const ScaledActivation& b,
                                    double correlation) const;

 private:
  struct Line {
    Interval span;
    double intercept = 0;
    double slope = 0;
  };

  [[nodiscard]] std::vector<double> edges_for(double mean, double deviation, double cutoff) const;
  [[nodiscard]] std::vector<Node> hermite_nodes(double scale, int level) const;
  /// <h(mean + deviation z)>
  [[nodiscard]] double smoothed(double mean, double deviation, int level) const;
  [[nodiscard]] double quadrature(const ScaledActivation& a, const ScaledActivation& b,
                                  double correlation) const;

  const Unit& unit_;
  bool is_smooth_;
  std::vector<double> breaks_;
  std::vector<Line> lines_;  ///< h itself, if it is piecewise linear: then smoothing has a closed form
};

}  // namespace rhochi::detail
