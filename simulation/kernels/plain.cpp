#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "simulation/kernels/table.hpp"

namespace rhochi::sim {
namespace {

/// Whatever the compiler makes of 16-byte vectors on any processor.
struct Plain {
  static constexpr int bytes = 16;
  static constexpr int tile_columns = 4;
  using Floats = VectorOf<float, bytes>::Type;
  using Pairs = VectorOf<Pair, bytes>::Type;
  using Doubles = VectorOf<double, bytes>::Type;

  template <class V>
  static V fused(V a, V b, V c) {
    return a * b + c;
  }
  static Pairs fused(Pairs a, Pairs b, Pairs c) {
#ifdef __SSE2__
    return c + Pairs(_mm_madd_epi16(__m128i(a), __m128i(b)));
#else
    return c + (a << 16 >> 16) * (b << 16 >> 16) + (a >> 16) * (b >> 16);
#endif
  }
  static Floats root(Floats x) {
    return Floats{__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]), __builtin_sqrtf(x[3])};
  }
  template <class T>
  static Doubles widen(const T* from) {
    return Doubles{static_cast<double>(from[0]), static_cast<double>(from[1])};
  }
};

}  // namespace

constinit const Kernels plain_kernels = kernel_table<Plain>;

}  // namespace rhochi::sim
