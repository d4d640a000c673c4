// Sums f_m = sum_j c_j exp(i m x_j) over uneven points, for all |m| <= M at once: the terms are spread on an
// even grid with a Gaussian, transformed by GSL, and the Gaussian is divided out. Good to 1e-12 of sum |c_j|.
#pragma once

#include <complex>
#include <memory>
#include <vector>

namespace rhochi::detail {

using Complex = std::complex<double>;

class UnevenFourier {
 public:
  UnevenFourier(const std::vector<double>& x, int highest_mode);

  /// Element M + m is f_m.
  [[nodiscard]] std::vector<Complex> operator()(const std::vector<Complex>& terms) const;

 private:
  struct Plan;
  static constexpr int half_stencil = 13;

  int highest_mode_;
  int grid_size_;
  std::shared_ptr<Plan> plan_;
  std::vector<int> first_cell_;
  std::vector<double> stencils_;
  std::vector<double> correction_;
};

}  // namespace rhochi::detail
