#include "theory/numerics/fourier.hpp"

#include <gsl/gsl_fft_complex.h>

#include <algorithm>
#include <bit>
#include <numbers>

namespace rhochi::detail {

UnevenFourier::UnevenFourier(const std::vector<double>& x, int highest_mode)
    : highest_mode_(highest_mode),
      grid_size_(static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::max(4 * highest_mode, 64))))) {
  const double step = 2 * std::numbers::pi / grid_size_;
  // exp(-x^2 / 4t), with t balancing the stencil's truncation against aliasing.
  const double t = half_stencil * step / (2.0 * (grid_size_ - highest_mode));
  for (const double point : x) {
    const int first = static_cast<int>(std::floor(point / step)) - half_stencil + 1;
    first_cell_.push_back((first % grid_size_ + grid_size_) % grid_size_);
    for (int i = 0; i < 2 * half_stencil; ++i) {
      const double distance = (first + i) * step - point;
      stencils_.push_back(std::exp(-distance * distance / (4 * t)));
    }
  }
  for (int m = 0; m <= highest_mode; ++m)
    correction_.push_back(std::sqrt(std::numbers::pi / t) * std::exp(t * m * m) / grid_size_);
}

std::vector<Complex> UnevenFourier::operator()(const std::vector<Complex>& terms) const {
  std::vector<Complex> grid(grid_size_ + 2 * half_stencil);
  for (std::size_t j = 0; j < terms.size(); ++j) {
    const Complex term = terms[j];
    Complex* cell = &grid[first_cell_[j]];
    const double* stencil = &stencils_[j * 2 * half_stencil];
    for (int i = 0; i < 2 * half_stencil; ++i) cell[i] += term * stencil[i];
  }
  for (int i = 0; i < 2 * half_stencil; ++i) grid[i] += grid[grid_size_ + i];
  gsl_fft_complex_radix2_backward(reinterpret_cast<double*>(grid.data()), 1, grid_size_);
  std::vector<Complex> modes(2 * highest_mode_ + 1);
  for (int m = -highest_mode_; m <= highest_mode_; ++m) {
    modes[highest_mode_ + m] = grid[(m + grid_size_) % grid_size_] * correction_[std::abs(m)];
  }
  return modes;
}

}  // namespace rhochi::detail
