// What the two AVX-512 kernel sets share. `Tag` is private to each one's file, and so are the functions.
#pragma once

#include <immintrin.h>

#include "simulation/kernels/vector.hpp"

namespace rhochi::sim {

// The masked forms, as the plain ones trip GCC 12's warning about uninitialised values.
template <class Tag>
struct Avx512Base {
  static constexpr int bytes = 64;
  static constexpr int tile_columns = 8;
  using Pairs = VectorOf<Pair, bytes>::Type;

  static __m512 fused(__m512 a, __m512 b, __m512 c) { return _mm512_fmadd_ps(a, b, c); }
  static __m512d fused(__m512d a, __m512d b, __m512d c) { return _mm512_fmadd_pd(a, b, c); }
  static __m512 root(__m512 x) { return _mm512_maskz_sqrt_ps(0xFFFF, x); }
  static __m512d widen(const float* from) { return _mm512_maskz_cvtps_pd(0xFF, _mm256_loadu_ps(from)); }
  static __m512d widen(const Pair* from) {
    return _mm512_maskz_cvtepi32_pd(0xFF, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from)));
  }
};

}  // namespace rhochi::sim
