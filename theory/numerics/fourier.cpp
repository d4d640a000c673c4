#include "theory/numerics/fourier.hpp"

#include <gsl/gsl_fft_complex.h>

#include <algorithm>
#include <bit>
#include <numbers>

namespace rhochi::detail {

namespace {

/// The least of 4, 5 or 6 times a power of two, which transform quickly.
int quick_size(int least) {
  const int quarter = static_cast<int>(std::bit_floor(static_cast<unsigned>(least))) / 4;
  const int quarters = (least + quarter - 1) / quarter;
  return quarter * (quarters == 7 ? 8 : quarters);
}

}  // namespace

struct UnevenFourier::Plan {
  explicit Plan(int size)
      : table(gsl_fft_complex_wavetable_alloc(size), gsl_fft_complex_wavetable_free),
        workspace(gsl_fft_complex_workspace_alloc(size), gsl_fft_complex_workspace_free) {}

  std::unique_ptr<gsl_fft_complex_wavetable, void (*)(gsl_fft_complex_wavetable*)> table;
  std::unique_ptr<gsl_fft_complex_workspace, void (*)(gsl_fft_complex_workspace*)> workspace;
};

UnevenFourier::UnevenFourier(const std::vector<double>& x, int highest_mode)
    : highest_mode_(highest_mode),
      grid_size_(quick_size(std::max(4 * highest_mode, 64))),
      plan_(std::make_shared<Plan>(grid_size_)) {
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
  gsl_fft_complex_backward(reinterpret_cast<double*>(grid.data()), 1, grid_size_, plan_->table.get(),
                           plan_->workspace.get());
  std::vector<Complex> modes(2 * highest_mode_ + 1);
  for (int m = -highest_mode_; m <= highest_mode_; ++m) {
    modes[highest_mode_ + m] = grid[(m + grid_size_) % grid_size_] * correction_[std::abs(m)];
  }
  return modes;
}

}  // namespace rhochi::detail
