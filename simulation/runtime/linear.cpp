#include "simulation/runtime/linear.hpp"

#include <cmath>

namespace rhochi::sim {

MatrixXd orthonormaliser(const MatrixXd& gram) {
  MatrixXd basis = MatrixXd::Zero(gram.rows(), gram.rows());
  Index rank = 0;
  for (Index j = 0; j < gram.rows(); ++j) {
    VectorXd next = VectorXd::Unit(gram.rows(), j);
    VectorXd image = gram.col(j);
    for (int pass = 0; pass < 2; ++pass) {
      const VectorXd overlaps = basis.transpose() * image;
      next -= basis * overlaps;
      image = gram * next;
    }
    const double norm_squared = next.dot(image);
    if (norm_squared > 1e-12 * std::abs(gram(j, j))) basis.col(rank++) = next / std::sqrt(norm_squared);
  }
  return basis.leftCols(rank);
}

}  // namespace rhochi::sim
