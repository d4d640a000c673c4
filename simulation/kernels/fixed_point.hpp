// Rounds scaled examples to 16-bit integers, two examples to a word, which is what the processors'
// integer dot products take. Every instruction set gives the same bits.
#pragma once

#include "simulation/kernels/rank_update.hpp"

namespace rhochi::sim {

template <class Isa>
struct FixedPoint {
  using Floats = Vector<Isa, float>;
  using Words = Vector<Isa, std::uint32_t>;
  using Update = RankUpdate<Isa, Pair>;
  static constexpr int step = lanes<Isa, float>;
  static constexpr int stretch = 256;

  /// Adding 1.5 * 2^23 leaves the nearest integer in the low bits, in two's complement.
  static Words rounded(Floats x) { return Words(x + 0x1.8p23F); }

  static Floats load_up_to(const float* from, int count) {
    if (count >= step) return load<Isa>(from);
    Floats values{};
    for (int l = 0; l < count; ++l) values[l] = from[l];
    return values;
  }

  static float pack_stretch(Rows<const float> inputs, const int* order, const float* scale, Range range,
                            Panels<Pair> panels) {
    const int padded = (range.end - range.begin + Update::width - 1) / Update::width * Update::width;
    float energies[stretch] = {};
    for (int k = 0; k < panels.count; ++k) {
      const int later = k + 2 < panels.count ? k + 2 : k;
      const auto row = [&](int example) {
        return inputs.data + order[example] * inputs.stride + range.begin;
      };
      const float* const rows[4] = {row(2 * k), row(2 * k + 1), row(2 * later), row(2 * later + 1)};
      const float factors[2] = {scale[2 * k], scale[2 * k + 1]};
      for (int n = 0; n < padded; n += step) {
        Pair* const to = Update::coordinate(panels, range.begin + n) + k * Update::width;
        Update::prefetch_for_packing(rows[2] + n, to);
        Update::prefetch_for_packing(rows[3] + n, to);
        const Floats low = factors[0] * load_up_to(rows[0] + n, range.end - range.begin - n);
        const Floats high = factors[1] * load_up_to(rows[1] + n, range.end - range.begin - n);
        store<Isa>(energies + n, load<Isa>(energies + n) + (low * low + high * high));
        store<Isa>(to, Vector<Isa, Pair>((rounded(low) & 0xFFFFU) | (rounded(high) << 16)));
      }
    }
    float largest = 0;
    for (const float energy : energies) largest = energy > largest ? energy : largest;
    return largest;
  }

  static float pack(Rows<const float> inputs, const int* order, const float* scale, Range range,
                    Panels<Pair> panels) {
    float largest = 0;
    for (int i = range.begin; i < range.end; i += stretch) {
      const float energy =
          pack_stretch(inputs, order, scale, {i, i + stretch < range.end ? i + stretch : range.end}, panels);
      largest = energy > largest ? energy : largest;
    }
    return largest;
  }

  static constexpr FixedPointKernels kernels = {pack, Update::update};
};

}  // namespace rhochi::sim
