"""Prints theory/cubature/lattices.inc: rank-1 lattices, built component by component (Nuyens and Cools).

Each component minimises the variance of the shifted rule for a function whose squared Fourier coefficients
fall as 1/(1 + (k/1.3)^2) along each axis: a bump with jumps in it.
"""

import math

import numpy as np

FIELDS, FEWEST, RUNGS = 8, 64, 33


def prime_factors(number: int) -> set[int]:
    for divisor in range(2, math.isqrt(number) + 1):
        if number % divisor == 0:
            return {divisor} | prime_factors(number // divisor)
    return {number}


def lattice(size: int) -> list[int]:
    orders = [(size - 1) // factor for factor in prime_factors(size - 1)]
    root = next(g for g in range(2, size) if all(pow(g, order, size) != 1 for order in orders))
    powers = np.ones(1, dtype=np.int64)
    while len(powers) < size - 1:
        powers = np.concatenate([powers, powers * pow(root, len(powers), size) % size])
    powers = powers[: size - 1]
    bend = 1.3 * math.pi
    kernel = bend * np.cosh(bend * (1 - 2 * powers / size)) / math.sinh(bend)
    spectrum = np.fft.rfft(kernel - 1)
    product, steps = kernel.copy(), [1]
    while len(steps) < FIELDS:
        variances = np.fft.irfft(spectrum * np.conj(np.fft.rfft(product - 1)), size - 1)
        best = int(np.argmin(variances))
        product *= np.roll(kernel, -best)
        steps.append(int(min(powers[best], size - powers[best])))
    return steps


print("// Made by tests/reference/lattices.py: the number of points, and the step along each axis.")
for rung in range(RUNGS):
    size = round(FEWEST * 2 ** (rung / 2))
    while prime_factors(size) != {size}:
        size += 1
    print(f"{{{size}, {{{', '.join(map(str, lattice(size)))}}}}},")
