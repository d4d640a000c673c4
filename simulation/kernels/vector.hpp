// Vectors in the compiler's own notation. Every template under kernels/ takes an `Isa` from an anonymous
// namespace, which keeps each instruction set's code private to its file. An Isa gives:
//   bytes, tile_columns, root(floats), widen(const float* or const Pair*) -> doubles,
//   and fused(a, b, c) = a b + c, where the product of two Pairs is the dot product of their halves.
#pragma once

#include "simulation/kernels/kernels.hpp"

namespace rhochi::sim {

template <class T, int Bytes>
struct VectorOf {
  using Type [[gnu::vector_size(Bytes)]] = T;
};

template <class Isa, class T>
using Vector = typename VectorOf<T, Isa::bytes>::Type;

template <class Isa, class T>
inline constexpr int lanes = Isa::bytes / sizeof(T);

template <class Isa, class T>
[[gnu::always_inline]] inline Vector<Isa, T> load(const T* from) {
  Vector<Isa, T> value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <class Isa, class T>
[[gnu::always_inline]] inline void store(T* to, Vector<Isa, T> value) {
  __builtin_memcpy(to, &value, sizeof value);
}

template <class Isa, class T>
[[gnu::always_inline]] inline Vector<Isa, T> broadcast(T value) {
  return value - Vector<Isa, T>{};
}

template <class Isa, class T>
[[gnu::always_inline]] inline Vector<Isa, double> load_as_doubles(const T* from) {
  if constexpr (sizeof(T) == sizeof(double)) {
    return load<Isa>(from);
  } else {
    return Isa::widen(from);
  }
}

}  // namespace rhochi::sim
