#include "simulation/kernels/avx512.hpp"

#include "simulation/kernels/table.hpp"

namespace rhochi::sim {
namespace {

struct Avx512 : Avx512Base<Avx512> {
  using Avx512Base::fused;
  static Pairs fused(Pairs a, Pairs b, Pairs c) {
    return c + Pairs(_mm512_madd_epi16(__m512i(a), __m512i(b)));
  }
};

}  // namespace

constinit const Kernels avx512_kernels = kernel_table<Avx512>;

}  // namespace rhochi::sim
