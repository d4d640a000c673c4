#include "simulation/kernels/avx512.hpp"
#include "simulation/kernels/table.hpp"

namespace rhochi::sim {
namespace {

struct Avx512Vnni : Avx512Base<Avx512Vnni> {
  using Avx512Base::fused;
  static Pairs fused(Pairs a, Pairs b, Pairs c) {
    return Pairs(_mm512_dpwssd_epi32(__m512i(c), __m512i(a), __m512i(b)));
  }
};

}  // namespace

constinit const Kernels avx512_vnni_kernels = kernel_table<Avx512Vnni>;

}  // namespace rhochi::sim
