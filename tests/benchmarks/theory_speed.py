"""Times the theory as whole processes, and says whether each target is met.

Usage: theory_speed.py PROGRAM
"""

import statistics
import subprocess
import sys
import time

SMOOTH = ["threshold", "--activation=erf(x)", "--weight=x^2"]
ROUGH = ["threshold", "--activation=erf(x)", "--weight=abs(x)"]
RELU = ["threshold", "--activation=max(x,0)-1/sqrt(2*pi)", "--weight=min(x,1)"]
CURVE = ["theory", "-K", "3", "--weight=x^2", "--alpha", "0.2:40:0.2"]

# Name, arguments, target in seconds.
CASES = [
    ("smooth, K = 3", [*SMOOTH, "-K", "3"], 0.05),
    ("smooth, K = 1000", [*SMOOTH, "-K", "1000"], 0.05),
    ("erf and |x|, K = 3", [*ROUGH, "-K", "3"], 0.5),
    ("erf and |x|, K = 1000", [*ROUGH, "-K", "1000"], 0.5),
    ("ReLU and min(x, 1), K = 3", [*RELU, "-K", "3"], 0.5),
    ("ReLU and min(x, 1), K = 1000", [*RELU, "-K", "1000"], 0.5),
    ("optimal, K = 7", ["threshold", "-K", "7", "--weight=optimal"], 0.5),
    ("classification, K = 7", ["threshold", "-K", "7", "--task=classification"], 0.5),
    ("200 points with eps_g, erf", [*CURVE, "--activation=erf(x)"], 1.0),
    ("200 points with eps_g, sign", [*CURVE, "--activation=sign(x)"], 1.0),
]


def median_seconds(command: list[str]) -> float:
    seconds = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def main(program: str) -> None:
    times: dict[str, float] = {}
    for name, arguments, target in CASES:
        times[name] = median_seconds([program, *arguments])
        verdict = "met" if times[name] <= target else "MISSED"
        print(f"{name:32}{1000 * times[name]:7.0f} ms   target {1000 * target:4.0f}: {verdict}")
        if name.endswith("K = 1000"):
            ratio = times[name] / times[name.replace("1000", "3")]
            print(f"{'  against K = 3':32}{ratio:7.1f} x    target    5: {'met' if ratio <= 5 else 'MISSED'}")


if __name__ == "__main__":
    main(sys.argv[1])
