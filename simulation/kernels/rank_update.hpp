// sum += factor * sum_k +-x_k x_k^T on the lower triangle. Unlike a BLAS syrk it takes both signs in one
// sweep over one packed copy, and adds float32 products into a double matrix.
#pragma once

#include "simulation/kernels/vector.hpp"

namespace rhochi::sim {

template <class Isa, class Real>
struct RankUpdate {
  using Reals = Vector<Isa, Real>;
  static constexpr int width = panel_bytes / sizeof(Real);
  static constexpr int step = lanes<Isa, Real>;
  static constexpr int columns = Isa::tile_columns;

  /// The processor cannot foresee the strided stores, and packing would wait on them for most of its time.
  [[gnu::always_inline]] static void prefetch_for_packing(const void* later_input, Real* to) {
    __builtin_prefetch(later_input, 0, 2);
    __builtin_prefetch(to + 4 * width, 1, 2);
  }

  template <class T>
  static void pack(Rows<const T> inputs, const int* order, const double* scale, Range range,
                   Panels<Real> panels) {
    for (int k = 0; k < panels.count; ++k) {
      const T* __restrict row = inputs.data + order[k] * inputs.stride;
      const T* later = inputs.data + order[k + 2 < panels.count ? k + 2 : k] * inputs.stride;
      const auto factor = static_cast<Real>(scale[k]);
      for (int i = range.begin; i < range.end; i += width) {
        Real* __restrict to = coordinate(panels, i) + k * width;
        prefetch_for_packing(later + i, to);
        Real line[width] = {};
        if (i + width <= range.end) {
          for (int l = 0; l < width; ++l) line[l] = factor * static_cast<Real>(row[i + l]);
        } else {
          for (int l = 0; i + l < range.end; ++l) line[l] = factor * static_cast<Real>(row[i + l]);
        }
        for (int l = 0; l < width; l += step) store<Isa>(to + l, load<Isa>(line + l));
      }
    }
  }

  static void update(Panels<Real> panels, Range rows, Range range, double factor, Rows<double> sum) {
    const Real* ahead = nullptr;
    for (int j = range.begin; j < range.end; j += columns) {
      if (j % width == 0) ahead = coordinate(panels, j + width < range.end ? j + width : j);
      const int diagonal = j / step * step;
      for (int i = diagonal > rows.begin ? diagonal : rows.begin; i < rows.end; i += 3 * step) {
        const int vectors = (rows.end - i + step - 1) / step;
        (vectors >= 3 ? tile<3> : vectors == 2 ? tile<2> : tile<1>)(panels, i, j, factor, sum, ahead);
      }
    }
  }

  static Real* coordinate(const Panels<Real>& panels, int i) {
    return panels.data + i / width * panels.stride + i % width;
  }

  /// The block of `Vectors` x `columns` registers whose corner is (i, j). Meanwhile it fetches, a line at a
  /// time, its part of the sum and the next panel from `ahead` on.
  template <int Vectors>
  static void tile(const Panels<Real>& panels, int i, int j, double factor, const Rows<double>& sum,
                   const Real*& ahead) {
    const Real* left[Vectors];
    for (int v = 0; v < Vectors; ++v) left[v] = coordinate(panels, i + v * step);
    const Real* right = coordinate(panels, j);
    const double* corner = sum.data + j * sum.stride + i;
    Reals block[columns][Vectors] = {};
    const auto add_example = [&](std::ptrdiff_t place) __attribute__((always_inline)) {
      Reals a[Vectors];
#pragma GCC unroll 3
      for (int v = 0; v < Vectors; ++v) a[v] = load<Isa>(left[v] + place);
#pragma GCC unroll 8
      for (int c = 0; c < columns; ++c) {
        const Reals b = broadcast<Isa>(right[place + c]);
#pragma GCC unroll 3
        for (int v = 0; v < Vectors; ++v) block[c][v] = Isa::fused(a[v], b, block[c][v]);
      }
    };
    const auto add_examples = [&](std::size_t k, std::size_t end) __attribute__((always_inline)) {
      for (; k + 8 <= end; k += 8) {
        __builtin_prefetch(corner + k / 8 % columns * sum.stride + k / 8 / columns * 8, 0, 2);
        __builtin_prefetch(ahead, 0, 2);
        ahead += width;
#pragma GCC unroll 2
        for (std::size_t n = 0; n < 8; ++n) {
          for (int v = 0; v < Vectors; ++v) __builtin_prefetch(left[v] + (k + n + 8) * width);
          __builtin_prefetch(right + (k + n + 8) * width);
          add_example((k + n) * width);
        }
      }
      for (; k < end; ++k) add_example(k * width);
    };
    add_examples(0, panels.negatives);
#pragma GCC unroll 24
    for (int n = 0; n < columns * Vectors; ++n)
      block[n / Vectors][n % Vectors] = -block[n / Vectors][n % Vectors];
    add_examples(panels.negatives, panels.count);

    Real values[columns * Vectors * step];
#pragma GCC unroll 24
    for (int n = 0; n < columns * Vectors; ++n)
      store<Isa>(values + n * step, block[n / Vectors][n % Vectors]);
    add_to_sum<Vectors * step>(values, i, j, factor, sum);
  }

  template <int Height>
  static void add_to_sum(const Real* values, int i, int j, double factor, Rows<double> sum) {
    constexpr int doubles = lanes<Isa, double>;
    for (int c = 0; c < columns && j + c < sum.count; ++c, values += Height) {
      double* to = sum.data + (j + c) * sum.stride + i;
      if (i + Height > sum.length) {
        for (int r = 0; i + r < sum.length; ++r) to[r] += factor * values[r];
        continue;
      }
#pragma GCC unroll 6
      for (int r = 0; r < Height; r += doubles)
        store<Isa>(to + r, load<Isa>(to + r) + factor * load_as_doubles<Isa>(values + r));
    }
  }

  static constexpr RankKernels<Real> kernels = {pack<float>, pack<double>, update};
};

}  // namespace rhochi::sim
