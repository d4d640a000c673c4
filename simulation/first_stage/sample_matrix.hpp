// The eigenproblem of the accumulated C or, with whitening, of L^-1 C L^-T where D = L L^T.
#pragma once

#include <optional>

#include "simulation/first_stage/dense_eigen.hpp"
#include "simulation/first_stage/moments.hpp"

namespace rhochi::sim {

class SampleMatrix final : public Eigenproblem {
 public:
  /// Throws InputError if D is singular. The stream gives the solvers their starting vectors.
  SampleMatrix(Moments moments, const Stream& stream, const Context& context);

  Eigenpairs extreme(Side side, int count) override;
  [[nodiscard]] VectorXd hebb() const override;
  [[nodiscard]] MatrixXd to_inputs(MatrixXd vectors) const override;

  /// All of them, ascending.
  VectorXd eigenvalues();
  /// P |J|^2 / <tau^2>, which for white inputs and a Hebb vector without signal is chi-squared with N
  /// degrees.
  [[nodiscard]] double hebb_statistic() const;

  /// Whether an extreme eigenvalue given so far is so close to zero that only double precision resolves it,
  /// as with few weighted examples, or a narrow window that confines them to a slab.
  [[nodiscard]] bool needs_double() const { return needs_double_; }

  /// Throws ComputeError if rounding has swamped the eigenvalues on that side.
  void require_resolved(Side side);

 private:
  [[nodiscard]] bool whitens() const { return moments_.plain.size() > 0; }
  [[nodiscard]] VectorXd from_inputs(VectorXd vector) const;
  const DenseEigen& dense();
  void note_extreme(double value);

  Moments moments_;  // as means, and with L in the place of D
  Stream stream_;
  const Context& context_;
  std::optional<DenseEigen> dense_;
  bool needs_double_ = false;
};

}  // namespace rhochi::sim
