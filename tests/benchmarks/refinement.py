"""The theory's error bounds against its own answers at a finer tolerance, on seeded random models.

This reaches the larger K that the tests' independent solver cannot.
"""

import argparse
import json
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor
from typing import Any

# a is from 0.4 to 3, and b from -1 to 1.
ACTIVATIONS = [
    *("erf({a}*x)", "tanh({a}*x+{b})", "sin({a}*x/2)", "log(1+exp({a}*x))", "exp(-{a}*x^2/2)"),
    *("min(max({a}*x,-1),1)", "max(x,{b})", "abs(x-{b})", "sign(x)+x/{a}", "min(abs(x),{a})"),
]
WEIGHTS = [
    *("exp(-{a}*(x-{b})^2)", "tanh({a}*x+{b})", "(x-{b})^2", "1/({a}+x^2)", "cos({a}*x+{b})", "exp({b}*x)"),
    *("abs(x-{b})", "min(x^2,{a})", "step(x-{b})", "max(min(x,{a}),{b}-1)", "step({a}/2-abs(x))", "optimal"),
]
EXTRAS = [[], [], ["--whiten"], ["--noise", "0.2"], ["--sector", "mean"]]


def random_model(generator: random.Random) -> list[str]:
    def formula(choices: list[str]) -> str:
        return generator.choice(choices).format(
            a=f"{generator.uniform(0.4, 3):.3f}", b=f"({generator.uniform(-1, 1):.3f})"
        )

    units = str(generator.choice([1, 2, 3, 4, 5, 7, 10, 20]))
    functions = ["--activation", formula(ACTIVATIONS), "--weight", formula(WEIGHTS)]
    return ["-K", units, *functions, *generator.choice(EXTRAS)]


def answer(command: list[str]) -> Any:
    try:
        output = subprocess.run([*command, "--format", "json"], capture_output=True, timeout=5, check=False)
    except subprocess.TimeoutExpired:
        return {"status": "too slow"}
    return json.loads(output.stdout) if output.stdout else {"status": "error"}


def shares_of_bounds(program: str, model: list[str]) -> list[tuple[float, str]]:
    """Return each difference over the sum of the two bounds, where the finer bound is much the smaller."""
    usual = answer([program, "threshold", *model])
    if usual["status"] != "ok":
        return []
    finer = ["--tolerance", str(usual["tolerance"] / 100)]
    curve = [program, "theory", *model, "--alpha", f"{1.5 * usual['alpha_c']:.3g}"]
    pairs = [
        (usual, answer([program, "threshold", *model, *finer])),
        *zip(answer(curve).get("rows", []), answer([*curve, *finer]).get("rows", []), strict=False),
    ]
    return [
        (abs(one[name] - other[name]) / (one[error] + other[error]), f"{name}: {' '.join(model)}")
        for one, other in pairs
        for name in ("alpha_c", "rho", "outlier", "bulk_edge", "eps_g")
        if one.get(error := f"{name}_error") and other.get(error) and other[error] < one[error] / 3
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--models", type=int, default=500)
    options = parser.parse_args()
    generator = random.Random(options.seed)
    models = [random_model(generator) for _ in range(options.models)]
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda model: shares_of_bounds(options.program, model), models)
        shares = sorted((share for of_model in found for share in of_model), reverse=True)
    print(f"{len(shares)} values, {sum(share > 1 for share, _ in shares)} outside their bounds; the worst:")
    for share, label in shares[:10]:
        print(f"{share:8.2f}  {label}")


if __name__ == "__main__":
    main()
