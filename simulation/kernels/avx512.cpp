#include <immintrin.h>

#include "simulation/kernels/table.hpp"

namespace rhochi::sim {
namespace {

// The masked forms, as the plain ones trip GCC 12's warning about uninitialised values.
struct Avx512 {
  static constexpr int bytes = 64;
  static constexpr int tile_columns = 8;
  static __m512 fused(__m512 a, __m512 b, __m512 c) { return _mm512_fmadd_ps(a, b, c); }
  static __m512d fused(__m512d a, __m512d b, __m512d c) { return _mm512_fmadd_pd(a, b, c); }
  static __m512 root(__m512 x) { return _mm512_maskz_sqrt_ps(0xFFFF, x); }
  static __m512d widen(const float* from) { return _mm512_maskz_cvtps_pd(0xFF, _mm256_loadu_ps(from)); }
};

}  // namespace

constinit const Kernels avx512_kernels = kernel_table<Avx512>;

}  // namespace rhochi::sim
