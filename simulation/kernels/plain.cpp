#include "simulation/kernels/table.hpp"

namespace rhochi::sim {
namespace {

/// Whatever the compiler makes of 16-byte vectors on any processor.
struct Plain {
  static constexpr int bytes = 16;
  static constexpr int tile_columns = 4;
  using Floats = VectorOf<float, bytes>::Type;
  using Doubles = VectorOf<double, bytes>::Type;

  template <class V>
  static V fused(V a, V b, V c) {
    return a * b + c;
  }
  static Floats root(Floats x) {
    return Floats{__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]), __builtin_sqrtf(x[3])};
  }
  static Doubles widen(const float* from) { return Doubles{from[0], from[1]}; }
};

}  // namespace

constinit const Kernels plain_kernels = kernel_table<Plain>;

}  // namespace rhochi::sim
