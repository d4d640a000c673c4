"""Opens, resumes and merges copies of the stored folders with a rhochi program, and lists the faults."""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from agreement import mismatches, read_table
from store import Store, argument_parser

# The other tables are on grids that the program chooses, so only their columns must stay.
RESULTS = ("simulation.csv", "spectrum.csv", "theory.csv", "threshold.csv")
UNTOUCHED = ("trials.csv", "covariance.csv", "data-as-given.txt")

Run = Callable[..., str]
Check = Callable[[Run, Path, Path], Iterator[str]]


def run_program(program: Path, *arguments: object) -> str:
    command = [program, *map(str, arguments), "--format", "csv"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def record_of(folder: Path) -> dict[str, Any]:
    return tomllib.loads((folder / "experiment.toml").read_text())


def table_faults(name: str, stored: str, today: str) -> Iterator[str]:
    old, new = read_table(stored), read_table(today)
    if name in RESULTS:
        yield from mismatches({name: old}, {name: new})
    else:
        old_columns, new_columns = (text.partition("\n")[0].split(",") for text in (stored, today))
        yield from (f"{name}: {column} is missing" for column in old_columns if column not in new_columns)


def folder_faults(stored: Path, today: Path, is_drawn: bool = True) -> Iterator[str]:
    yield from mismatches(record_of(stored), record_of(today), "experiment.toml: ")
    for file in stored.iterdir():
        if not (today / file.name).exists():
            yield f"{file.name} is missing"
        elif file.is_dir():
            yield from folder_faults(
                file, today / file.name, is_drawn=False
            )  # a scan's point has the script alone
        elif file.suffix == ".csv" and file.name != "covariance.csv":
            yield from table_faults(file.name, file.read_text(), (today / file.name).read_text())
    if is_drawn and (stored / "figure.gp").exists() and not (today / "figure.pdf").exists():
        yield "the figure is not drawn"


def drop_last_trial(folder: Path, pattern: str = "**/trials.csv") -> tuple[Path, str]:
    """As a kill would; in a scan, at its last point. Returns the file and what is left."""
    file = max(folder.glob(pattern))
    kept = "".join(file.read_text().splitlines(keepends=True)[:-1])
    file.write_text(kept)
    return file, kept


def opens(run: Run, stored: Path, copy: Path) -> Iterator[str]:
    printed = run(record_of(stored)["command"], copy / "experiment.toml", "--out", copy)
    yield from folder_faults(stored, copy)
    for table in (stored / name for name in ("residuals.csv", "series.csv", *RESULTS)):
        if table.exists():
            yield from table_faults(table.name, table.read_text(), printed)
            break
    for file in (file.relative_to(stored) for name in UNTOUCHED for file in stored.rglob(name)):
        if (stored / file).read_text() != (copy / file).read_text():
            yield f"{file} has changed"
    if (stored / "verdict.txt").exists():
        old, new = (read_table((folder / "residuals.csv").read_text()) for folder in (stored, copy))
        if [row["finding"] for row in old] != [row["finding"] for row in new]:
            yield "finding has changed in the verdict"


def resumes(run: Run, stored: Path, copy: Path) -> Iterator[str]:
    file, kept = drop_last_trial(copy)
    run("simulate", copy / "experiment.toml", "--out", copy)
    yield from folder_faults(stored, copy)
    if not file.read_text().startswith(kept):
        yield "the finished trials are not kept"


def merges(run: Run, merged: Path, shards: Path) -> Iterator[str]:
    run("merge", shards, "--out", shards.with_name("whole"))
    yield from folder_faults(merged, shards.with_name("whole"))


def merges_with_new_trials(run: Run, merged: Path, shards: Path) -> Iterator[str]:
    drop_last_trial(shards, "**/shard-1-of-2/**/trials.csv")
    run("simulate", merged / "experiment.toml", "--shard", "1/2", "--out", shards)
    yield from merges(run, merged, shards)


def faults_of(run: Run, store: Store, check: Check, name: str) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        folders = shutil.copytree(store.folders, Path(scratch, "folders"))  # all, as a plot names others
        try:
            return list(check(run, store.folders / store.cases["MERGED"].get(name, name), folders / name))
        except subprocess.CalledProcessError as error:
            return [f"exit status {error.returncode}. {error.stderr.strip()}"]


def outcomes(store: Store, run: Run, only: str) -> list[bool]:
    lists = {opens: "OPENED", resumes: "RESUMED", merges: "MERGED", merges_with_new_trials: "MERGED"}
    passed = [
        store.passes(case, faults_of(run, store, check, name))
        for check, names in lists.items()
        for name in store.cases[names]
        if only in (case := f"{name} {check.__name__}")
    ]
    print(f"release {store.release}: {sum(passed)} of {len(passed)} checks of folders pass")
    return passed


if __name__ == "__main__":
    options = argument_parser(__doc__).parse_args()
    results = [
        outcome
        for release in options.release
        for outcome in outcomes(Store(release), partial(run_program, options.program), options.only)
    ]
    sys.exit(0 if results and all(results) else 1)
