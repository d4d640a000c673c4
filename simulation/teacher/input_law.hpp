// Gaussian inputs xi = L z with the covariance Sigma = L L^T.
#pragma once

#include "simulation/options.hpp"
#include "simulation/runtime/linear.hpp"

namespace rhochi::sim {

/// Throws InputError unless it is a covariance; for a large matrix, only as far as its entries show.
void validate(const Covariance& covariance, int input_size);

class InputLaw {
 public:
  /// Throws InputError for a matrix that is not positive definite. Named kinds serve any N.
  explicit InputLaw(const Covariance& covariance);

  [[nodiscard]] bool isotropic() const { return kind_ == Covariance::Kind::identity; }
  /// Replaces each column z by L z.
  void colour(Eigen::Ref<MatrixXd> columns) const;
  /// V^T Sigma V.
  [[nodiscard]] MatrixXd gram(MatrixXd vectors) const;

 private:
  void apply_transposed_factor(Eigen::Ref<MatrixXd> columns) const;

  Covariance::Kind kind_;
  double parameter_;
  MatrixXd factor_;
};

}  // namespace rhochi::sim
