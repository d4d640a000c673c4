#include <immintrin.h>

#include "simulation/kernels/table.hpp"

namespace rhochi::sim {
namespace {

struct Avx2 {
  static constexpr int bytes = 32;
  static constexpr int tile_columns = 4;
  using Pairs = VectorOf<Pair, bytes>::Type;

  static __m256 fused(__m256 a, __m256 b, __m256 c) { return _mm256_fmadd_ps(a, b, c); }
  static __m256d fused(__m256d a, __m256d b, __m256d c) { return _mm256_fmadd_pd(a, b, c); }
  static Pairs fused(Pairs a, Pairs b, Pairs c) {
    return c + Pairs(_mm256_madd_epi16(__m256i(a), __m256i(b)));
  }
  static __m256 root(__m256 x) { return _mm256_sqrt_ps(x); }
  static __m256d widen(const float* from) { return _mm256_cvtps_pd(_mm_loadu_ps(from)); }
  static __m256d widen(const Pair* from) {
    return _mm256_cvtepi32_pd(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from)));
  }
};

}  // namespace

constinit const Kernels avx2_kernels = kernel_table<Avx2>;

}  // namespace rhochi::sim
