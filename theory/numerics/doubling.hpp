#pragma once

#include <bit>

#include "theory/interruption.hpp"

namespace rhochi::detail {

/// `unit` combined with itself `count` times, in about log2(count) steps. `combine(a, b, terms)` is told how
/// many units its result holds.
template <class T, class Combine>
T power_by_doubling(const T& unit, int count, const Combine& combine) {
  const auto bits = static_cast<unsigned>(count);
  T result = unit;
  int terms = 1;
  for (unsigned bit = std::bit_floor(bits) >> 1U; bit != 0; bit >>= 1U) {
    StopScope::check();
    terms *= 2;
    result = combine(result, result, terms);
    if ((bits & bit) != 0) result = combine(result, unit, ++terms);
  }
  return result;
}

}  // namespace rhochi::detail
