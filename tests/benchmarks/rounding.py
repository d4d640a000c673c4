"""How far int16 and float32 move a trial from its value in double, as a share of one trial's scatter."""

import argparse
import csv
import statistics
import subprocess
import tempfile
from pathlib import Path

POINTS = [
    "-K 7 --weight x^2-mu2 --alpha 22",
    "-K 3 --alpha 8",
    "-K 3 --alpha 500",
    "-K 3 --whiten --alpha 20",
    "-K 1 --activation x^2 --weight optimal --alpha 10",
    "-K 3 --task classification --alpha 100",
]


def trials(program: str, point: str, precision: str) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        options = ["-N", "500", "--trials", "8", "--second-stage", "none", "--precision", precision]
        command = [program, "simulate", *point.split(), *options, "--out", folder]
        subprocess.run(command, check=True, capture_output=True)
        lines = (Path(folder) / "trials.csv").read_text().splitlines()
    rows = sorted(csv.DictReader(lines), key=lambda row: int(row["trial"]))
    return {name: [float(row[name]) for row in rows] for name in ("rho", "outlier")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    program = parser.parse_args().program
    for point in POINTS:
        exact = trials(program, point, "double")
        for precision in ("int16", "single"):
            shares = [
                abs(value - expected) / statistics.stdev(exact[name])
                for name, values in trials(program, point, precision).items()
                for value, expected in zip(values, exact[name], strict=True)
            ]
            print(f"{point:52}{precision:8}{max(shares):.1e}", flush=True)


if __name__ == "__main__":
    main()
