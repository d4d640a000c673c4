"""A fine scan for jumps that nobody declared. The theory's adaptive sampling steps over a narrow window."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

_REACH = 5.0
_STEP = 1e-4
_MOST_CANDIDATES = 1000  # more are noise


def find_jumps(function: Callable[[NDArray[np.float64]], NDArray[np.float64]]) -> list[float]:
    """Their places, to the last bit or so."""
    x = np.arange(-_REACH + _STEP / np.pi, _REACH, _STEP)  # off the round numbers
    try:
        values = function(x)
    except Exception:
        return []  # the scan may have left the domain; an error within it is raised again later
    steps = np.diff(values)
    finite = np.abs(values[np.isfinite(values)])
    noise = 1e-6 * (np.abs(values[1:]) + (np.median(finite) if finite.size else 0))
    # Of the changes from step to step nearby, even a window's two edges leave one undisturbed.
    bends = np.abs(steps - np.roll(steps, 1))
    calm = np.minimum.reduce([np.roll(bends, shift) for shift in (-3, -2, 1, 2)])
    (cells,) = np.nonzero((bends > 10 * calm + noise) & (np.abs(steps) > noise))
    if not 0 < cells.size <= _MOST_CANDIDATES:
        return []

    left, right, low, high = x[cells], x[cells + 1], values[cells], values[cells + 1]
    for _ in range(45):
        middle = (left + right) / 2
        value = function(middle)
        is_left = np.abs(value - low) > np.abs(high - value)
        left, low = np.where(is_left, left, middle), np.where(is_left, low, value)
        right, high = np.where(is_left, middle, right), np.where(is_left, value, high)
    # What is merely steep has flattened out by now.
    places = right[np.abs(high - low) > np.maximum(noise[cells], 1e-3 * np.abs(steps[cells]))]
    jumps: list[float] = np.round(places, 15).tolist()
    return jumps
