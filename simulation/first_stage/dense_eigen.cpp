#include "simulation/first_stage/dense_eigen.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "simulation/first_stage/symmetric_product.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::sim {

DenseEigen::DenseEigen(MatrixXd lower, const Context& context) : reflections_(std::move(lower)) {
  reflections_.triangularView<Eigen::StrictlyUpper>().setZero();
  scale_ = reflections_.cwiseAbs().maxCoeff();
  if (scale_ > 0) reflections_ /= scale_;
  tridiagonalise(context);
  Eigen::SelfAdjointEigenSolver<MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal_, subdiagonal_, Eigen::EigenvaluesOnly);
  if (solver.info() != Eigen::Success)
    throw ComputeError("the QR iteration for the eigenvalues did not converge");
  values_ = solver.eigenvalues();
}

void DenseEigen::tridiagonalise(const Context& context) {
  const Index size = reflections_.rows();
  diagonal_.resize(size);
  subdiagonal_.resize(size - 1);
  MatrixXd pending = MatrixXd::Zero(size, 2);  // each reflection is applied in the next one's sweep
  for (Index k = 0;; ++k) {
    const Index rest = size - k - 1;
    reflections_.col(k).tail(rest + 1) -= pending(0, 1) * pending.col(0) + pending(0, 0) * pending.col(1);
    diagonal_(k) = reflections_(k, k);
    if (rest == 0) return;
    VectorXd v = reflections_.col(k).tail(rest);
    subdiagonal_(k) = -std::copysign(v.norm(), v(0));
    v(0) -= subdiagonal_(k);
    v *= std::abs(v(0)) > 1e-100 ? std::sqrt(2 / v.squaredNorm()) : 0;
    reflections_.col(k).tail(rest) = v;
    const VectorXd image =
        symmetric_product(reflections_.bottomRightCorner(rest, rest), v, context, pending.bottomRows(rest));
    pending.resize(rest, 2);
    pending << v, image - 0.5 * image.dot(v) * v;
  }
}

/// Gaussian elimination with row exchanges, which fill a second superdiagonal.
VectorXd DenseEigen::solve_shifted(double shift, VectorXd right) const {
  const Index size = right.size();
  const auto off_diagonal = [&](Index i) { return i + 1 < size ? subdiagonal_(i) : 0.0; };
  Eigen::Matrix4Xd rows(4, size);  // three entries from the diagonal on, and the right-hand side
  Eigen::Vector4d current(diagonal_(0) - shift, off_diagonal(0), 0, right(0));
  for (Index i = 0; i < size; ++i) {
    Eigen::Vector4d next = Eigen::Vector4d::Zero();
    if (i + 1 < size) next << subdiagonal_(i), diagonal_(i + 1) - shift, off_diagonal(i + 1), right(i + 1);
    if (std::abs(next(0)) > std::abs(current(0))) next.swap(current);
    if (std::abs(current(0)) < 1e-20) current(0) = 1e-20;
    rows.col(i) = current;
    next -= next(0) / current(0) * current;
    current << next(1), next(2), 0, next(3);
  }
  VectorXd solution = VectorXd::Zero(size + 2);
  for (Index i = size - 1; i >= 0; --i) {
    solution(i) = (rows(3, i) - rows(1, i) * solution(i + 1) - rows(2, i) * solution(i + 2)) / rows(0, i);
  }
  return solution.head(size);
}

Eigenpairs DenseEigen::extreme(Side side, int count, Stream& stream) const {
  const Index size = values_.size();
  // Just outside the rounding errors, so that all of a degenerate eigenspace grows alike.
  const double nudge = sign_of(side) * 2e-14 * std::max(values_.cwiseAbs().maxCoeff(), 1.0);
  Eigenpairs pairs{VectorXd(count), MatrixXd(size, count)};
  for (Index j = 0; j < count; ++j) {
    const double value = values_(side == Side::smallest ? j : size - 1 - j);
    VectorXd vector = stream.normals(size, 1);
    for (int iteration = 0; iteration < 6; ++iteration) {
      vector = solve_shifted(value + nudge, vector);
      for (Index i = 0; i < 2 * j; ++i)
        vector -= pairs.vectors.col(i % j).dot(vector) * pairs.vectors.col(i % j);
      vector.normalize();
    }
    pairs.values(j) = scale_ * value;
    pairs.vectors.col(j) = vector;
  }
  for (Index rest = 1; rest < size; ++rest) {
    const auto v = reflections_.col(size - 1 - rest).tail(rest);
    for (auto vector : pairs.vectors.colwise()) vector.tail(rest) -= v.dot(vector.tail(rest)) * v;
  }
  return pairs;
}

}  // namespace rhochi::sim
