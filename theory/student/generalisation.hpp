// The least eps_g of a student in the reduced space, who has the teacher's output weights. With sectors it is
// the symmetric student J_i = a J + b Delta_i, where J has the overlap r with the mean teacher and the
// Delta_i have rho with the differences. Without, every J_i is free. See docs/derivation.md, section 12.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "theory/model/estimate.hpp"
#include "theory/model/model.hpp"

namespace rhochi::detail {

/// (12.1): 1 / r^2 = 1 + kappa / delta, with kappa = <tau^2> / <tau ybar>^2. Whitening makes the Hebb vector
/// the least-squares fit, with 1 / r^2 = 1 + (kappa - 1) / (delta - 1).
double hebb_overlap(double signal, double output_square, double delta, bool whiten);

struct ReducedSpace {
  /// For each vector of an orthonormal basis, its K overlaps with the orthonormal teacher fields z. A vector
  /// without signal is listed too, as zeros: the student can make use of it.
  std::vector<std::vector<double>> projections;
  double error = 0;  ///< of any one overlap
};

class Generalisation {
 public:
  explicit Generalisation(const Model& model);
  ~Generalisation();

  /// The least eps_g, with the overlaps' errors carried into its own. This one is for a model that
  /// `uses_sector`, and in the mean sector b = 0.
  std::optional<Estimate> least_error(Estimate symmetric_overlap, Estimate difference_overlap);
  /// The same for any other model.
  std::optional<Estimate> least_error(const ReducedSpace& space);

  /// Whether the last value's own quadrature met the tolerance, relative to the output's variance. No
  /// tolerance applies to what is sampled in classification, or to the search among free students.
  [[nodiscard]] bool meets(double tolerance) const { return last_relative_error_ <= tolerance; }

  /// Why least_error gives nothing; empty if it gives a value.
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }

  /// A sentence on what the last value's error does not cover; empty if it covers all.
  [[nodiscard]] std::string_view caveat() const { return caveat_; }

 private:
  struct Students;

  std::string obstacle_;
  std::unique_ptr<Students> students_;  ///< null if there is an obstacle
  std::string_view caveat_;
  double last_relative_error_ = 0;
};

}  // namespace rhochi::detail
