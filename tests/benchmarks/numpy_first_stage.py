"""The speed to beat: one trial's first stage in NumPy and SciPy, for h = erf and F = x^2 - <h^2>.

Examples are streamed in float32 through one reused buffer, and BLAS does the rank updates.
"""

import argparse
import math

import numpy as np
import numpy.typing as npt
from scipy import linalg, special

Floats = npt.NDArray[np.float32]

BLOCK = 2048
MEAN_SQUARE = 2 * math.asin(2 / 3) / math.pi


def accumulate(units: int, size: int, examples: int, seed: int) -> tuple[Floats, Floats]:
    """Return the upper triangle of P C, and P times the Hebb vector. The teacher is the first axes."""
    generator = np.random.Generator(np.random.SFC64(seed))
    syrk = linalg.get_blas_funcs("syrk", dtype=np.float32)
    matrix = np.zeros((size, size), dtype=np.float32, order="F")
    hebb = np.zeros(size, dtype=np.float32)
    buffer = np.empty((BLOCK, size), dtype=np.float32)
    for done in range(0, examples, BLOCK):
        inputs = buffer[: examples - done]
        generator.standard_normal(dtype=np.float32, out=inputs)
        labels = special.erf(inputs[:, :units]).sum(axis=1) / math.sqrt(units)
        weights = labels**2 - MEAN_SQUARE
        hebb += np.einsum("p,pn->n", labels, inputs)  # `@` would wake NumPy's own BLAS threads
        order = np.argsort(weights)
        scaled = inputs.take(order, axis=0)
        scaled *= np.sqrt(np.abs(weights[order, None]))
        negative, positive = np.split(scaled, [np.count_nonzero(weights < 0)])
        for factor, part in ((-1.0, negative), (1.0, positive)):
            if part.size:
                matrix = syrk(alpha=factor, a=part.T, beta=1.0, c=matrix, overwrite_c=True)
    return matrix, hebb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-K", type=int, default=7)
    parser.add_argument("-N", type=int, default=2000)
    parser.add_argument("--alpha", type=float, default=22)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    units = options.K
    matrix, hebb = accumulate(units, options.N, round(options.alpha * units * options.N), options.seed)
    _, directions = linalg.eigh(matrix, lower=False, overwrite_a=True, subset_by_index=(0, units - 2))
    overlap = np.linalg.norm(directions[:units]) / math.sqrt(units - 1)
    hebb_overlap = abs(hebb[:units].sum()) / (math.sqrt(units) * np.linalg.norm(hebb))
    print(f"rho {overlap:.4f} r {hebb_overlap:.4f}")


if __name__ == "__main__":
    main()
