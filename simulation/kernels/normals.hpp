// Box-Muller on Threefry4x32-20: two words give sqrt(-2 log u) (cos t, sin t). Only correctly rounded
// operations appear, so the result depends on neither the instruction set nor the maths library.
// Counter 16 g + l fills the places l, l + 16, l + 32 and l + 48 of group g.
#pragma once

#include "simulation/kernels/vector.hpp"

namespace rhochi::sim {

template <class Isa>
struct Normals {
  using Words = Vector<Isa, std::uint32_t>;
  using Integers = Vector<Isa, std::int32_t>;
  using Floats = Vector<Isa, float>;

  /// Random123's threefry4x32 on one counter a lane. The library itself has no vector form.
  [[gnu::always_inline]] static void threefry(const std::uint32_t (&key)[4], Words (&x)[4]) {
    constexpr int turns[8][2] = {{10, 26}, {11, 21}, {13, 27}, {23, 5},
                                 {6, 20},  {17, 11}, {25, 10}, {18, 20}};
    const std::uint32_t schedule[5] = {key[0], key[1], key[2], key[3],
                                       0x1BD11BDA ^ key[0] ^ key[1] ^ key[2] ^ key[3]};
#pragma GCC unroll 21
    for (int round = 0; round <= 20; ++round) {
      if (round % 4 == 0) {
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) x[i] += schedule[(round / 4 + i) % 5] + (i == 3 ? round / 4 : 0);
      }
      if (round == 20) break;
      mix(x[0], x[round % 2 == 0 ? 1 : 3], turns[round % 8][0]);
      mix(x[2], x[round % 2 == 0 ? 3 : 1], turns[round % 8][1]);
    }
  }

  [[gnu::always_inline]] static void mix(Words& a, Words& b, int turn) {
    a += b;
    b = ((b << turn) | (b >> (32 - turn))) ^ a;
  }

  /// u runs from 2^-32 to just below 1: a radius of zero would land on the poles that weights have.
  [[gnu::always_inline]] static Floats radius(Words bits) {
    Floats u = (__builtin_convertvector(Integers(bits >> 1), Floats) + 0.5F) * 0x1p-31F;
    u = u < 1.0F ? u : broadcast<Isa>(1.0F - 0x1p-24F);
    // u = 2^e m with m in [2^-1/2, 2^1/2), and log m = 2 artanh(s) with s = (m - 1) / (m + 1).
    const Integers exponent = (Integers(u) - 0x3F3504F3) >> 23;
    const auto m = Floats(Words(u) - (Words(exponent) << 23));
    const Floats s = (m - 1.0F) / (m + 1.0F);
    const Floats t = s * s;
    const Floats series = 4.0F + t * (4.0F / 3 + t * (4.0F / 5 + t * (4.0F / 7 + t * (4.0F / 9))));
    return Isa::root(__builtin_convertvector(exponent, Floats) * -1.38629436F - s * series);
  }

  /// The angle lies in (-pi/4, pi/4) and is never 0; the two lowest bits choose the quarter of the circle.
  [[gnu::always_inline]] static void box_muller(Words radial, Words angular, float* first, float* second) {
    const Floats a =
        __builtin_convertvector(Integers((angular & ~3U) | 2U), Floats) * (0.785398163F * 0x1p-31F);
    const Floats t = a * a;
    const Floats sine = a + a * t * (-1.0F / 6 + t * (1.0F / 120 + t * (-1.0F / 5040 + t * (1.0F / 362880))));
    const Floats cosine = 1.0F + t * (-0.5F + t * (1.0F / 24 + t * (-1.0F / 720 + t * (1.0F / 40320))));
    const auto length = Floats(Words(radius(radial)) ^ (angular << 31));
    const auto swapped = (angular & 2U) != 0U;
    store<Isa>(first, length * (swapped ? sine : cosine));
    store<Isa>(second, length * (swapped ? cosine : sine));
  }

  static void fill(const StreamKey& stream, std::uint64_t first_group, std::size_t groups, float* out) {
    const StreamKey local = stream;  // `out` cannot alias a copy
    Words lane{};
    for (int l = 0; l < lanes<Isa, float>; ++l) lane[l] = l;
    // Two short loops over a few groups overlap their long dependency chains better than one would.
    constexpr int step = lanes<Isa, float>;
    constexpr std::size_t batch = 8;
    std::uint32_t words[batch * normals_per_group];
    for (std::size_t done = 0; done < groups; done += batch, out += batch * normals_per_group) {
      const std::size_t count = groups - done < batch ? groups - done : batch;
      for (std::size_t n = 0; n < 16 * count; n += step) {
        const std::uint64_t counter = 16 * (first_group + done) + n;
        Words x[4] = {lane + static_cast<std::uint32_t>(counter),
                      broadcast<Isa>(static_cast<std::uint32_t>(counter >> 32)),
                      broadcast<Isa>(local.label[0]), broadcast<Isa>(local.label[1])};
        threefry(local.key, x);
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) store<Isa>(words + n / 16 * normals_per_group + n % 16 + 16 * i, x[i]);
      }
      for (std::size_t n = 0; n < 32 * count; n += step) {
        const std::size_t place = n / 16 * 32 + n % 16;
        box_muller(load<Isa>(words + place), load<Isa>(words + place + 16), out + place, out + place + 16);
      }
    }
  }
};

}  // namespace rhochi::sim
