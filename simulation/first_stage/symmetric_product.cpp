#include "simulation/first_stage/symmetric_product.hpp"

#include <algorithm>
#include <array>

namespace rhochi::sim {

VectorXd symmetric_product(Eigen::Ref<MatrixXd> lower, const VectorXd& x, const Context& context,
                           const MatrixXd& pending) {
  constexpr Index strip = 4;
  const ProductKernels<double>& kernels = context.kernels().of_doubles;
  const Index size = x.size();
  const int parts = size < 600 ? 1 : size < 4000 ? 8 : 32;
  MatrixXd sums = MatrixXd::Zero(size, parts);
  context.for_each(parts, [&](int part) {
    auto sum = sums.col(part);
    for (Index first = part * strip; first < size; first += parts * strip) {
      const Index width = std::min(strip, size - first);
      const Index below = size - first - width;
      if (pending.size() > 0) {
        std::array<double, 2 * strip> factors{};
        for (Index n = 0; n < 2 * width; ++n) factors[n] = -pending(first + n % width, 1 - n / width);
        kernels.combine(columns_of(pending.bottomRows(size - first)), factors.data(),
                        writable_columns_of(lower.block(first, first, size - first, width)));
      }
      for (Index j = first; j < first + width; ++j) {
        for (Index i = first; i < first + width; ++i) sum(i) += lower(std::max(i, j), std::min(i, j)) * x(j);
      }
      const auto columns = columns_of(lower.block(first + width, first, below, width));
      kernels.dots(columns, columns_of(x.tail(below)), &sum(first));
      kernels.combine(columns, &x(first), writable_columns_of(sum.tail(below)));
    }
  });
  return sums.rowwise().sum();
}

}  // namespace rhochi::sim
