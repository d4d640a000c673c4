#include "simulation/runtime/linear.hpp"

#include <cmath>

namespace rhochi::sim {

MatrixXd orthonormaliser(const MatrixXd& gram, const std::function<void()>& between_columns) {
  MatrixXd basis = MatrixXd::Zero(gram.rows(), gram.rows());
  Index rank = 0;
  for (Index j = 0; j < gram.rows(); ++j) {
    if (between_columns) between_columns();
    const auto earlier = basis.topLeftCorner(j + 1, rank);
    VectorXd next = VectorXd::Unit(j + 1, j);
    VectorXd image = gram.col(j).head(j + 1);
    for (int pass = 0; pass < 2; ++pass) {
      const VectorXd overlaps = earlier.transpose() * image;
      next -= earlier * overlaps;
      image = gram.topLeftCorner(j + 1, j + 1) * next;
    }
    const double norm_squared = next.dot(image);
    if (norm_squared > 1e-12 * std::abs(gram(j, j)))
      basis.col(rank++).head(j + 1) = next / std::sqrt(norm_squared);
  }
  return basis.leftCols(rank);
}

}  // namespace rhochi::sim
