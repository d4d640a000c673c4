"""Times the simulation's headline runs as whole processes. Start it through simulation_speed.sh."""

import argparse
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Usage:
    wall_seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall_seconds:7.2f} s  {self.cpu_seconds:7.2f} CPU-s  {self.megabytes:6.0f} MB"


def measure(label: str, command: list[str]) -> Usage:
    environment = {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS_")}
    start = time.perf_counter()
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(command)}")
    usage = Usage(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e6)
    print(f"{label:28}{usage}", flush=True)
    return usage


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(HERE.parent.parent / "build" / "rhochi"))
    parser.add_argument("--repeats", type=int, default=3, help="of the race; the median times count")
    parser.add_argument("--all", action="store_true", help="also double precision, a sweep and tenfold alpha")
    options = parser.parse_args()
    simulate = [options.program, "simulate", "--trials", "1"]
    direct = [*simulate, "-K", "7", "-N", "2000", "--weight", "x^2-mu2"]
    first_stage = [*direct, "--second-stage", "none"]

    rivals = {
        "NumPy": [sys.executable, str(HERE / "numpy_first_stage.py")],
        "direct, int16": [*first_stage, "--alpha", "22"],
        "direct, float32": [*first_stage, "--alpha", "22", "--precision", "single"],
    }
    times: dict[str, list[float]] = {label: [] for label in rivals}
    for _ in range(options.repeats):
        for label, command in rivals.items():
            times[label].append(measure(label, command).wall_seconds)
    for label in list(rivals)[1:]:
        print(f"NumPy / {label} = {statistics.median(times['NumPy']) / statistics.median(times[label]):.2f}")
    measure("direct, both stages", [*direct, "--alpha", "22"])
    measure(
        "Lanczos, N = 100000", [*simulate, "-K", "3", "-N", "100000", "--alpha", "20", "--engine", "lanczos"]
    )
    if options.all:
        measure("direct, double", [*first_stage, "--alpha", "22", "--precision", "double"])
        measure("direct, 5 loads, one pass", [*first_stage, "--alpha", "14:22:2", "--one-pass"])
        measure("direct, alpha = 220", [*first_stage, "--alpha", "220"])


if __name__ == "__main__":
    main()
