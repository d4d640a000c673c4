"""Runs a rhochi program on the stored results of earlier releases, and lists every mismatch."""

import json
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from agreement import mismatches
from store import Store, argument_parser

HANG_SECONDS = 120  # each case took its release under two seconds


def check(store: Store, program: Path, case: dict[str, Any]) -> list[str]:
    command = [str(program), *shlex.split(case["command"]), "--format", "json"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, cwd=store.path, timeout=HANG_SECONDS)
    except subprocess.TimeoutExpired:
        return [f"no answer in {HANG_SECONDS} s"]
    faults = [f"exit status {done.returncode}. {done.stderr.strip()}"] if done.returncode else []
    if done.stdout or not faults:
        faults += mismatches(case["output"], json.loads(done.stdout or "{}"))
    return faults


def outcomes(store: Store, program: Path, only: str, jobs: int) -> list[bool]:
    cases = [json.loads(line) for line in (store.path / "results.jsonl").read_text().splitlines()]
    cases = [case for case in cases if only in case["command"]]
    with ThreadPoolExecutor(jobs) as pool:
        faults = pool.map(lambda case: check(store, program, case), cases)
        passed = [store.passes(case["command"], found) for case, found in zip(cases, faults, strict=True)]
    corrected = sum(case["command"] in store.corrected_keys for case in cases)
    print(f"release {store.release}: {sum(passed)} of {len(cases)} results pass, {corrected} as corrected")
    return passed


if __name__ == "__main__":
    parser = argument_parser(__doc__)
    parser.add_argument("--jobs", type=int, default=1, help="commands at a time")
    options = parser.parse_args()
    results = [
        outcome
        for release in options.release
        for outcome in outcomes(Store(release), options.program, options.only, options.jobs)
    ]
    sys.exit(0 if results and all(results) else 1)
