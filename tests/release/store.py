"""What is kept of each release in data/release-*, and the list of its results that have been corrected."""

import argparse
import re
import runpy
import tomllib
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "data"
RELEASES = sorted(path.name.removeprefix("release-") for path in DATA.glob("release-*"))


def key_of(fault: str) -> str:
    """The last name in a fault's place: rho, in "theory.csv[2].rho was 0.5, and is 0.6"."""
    place = re.sub(r"^\S+: ", "", fault).split()[0]
    return re.sub(r"\[\d+\]", "", place).rpartition(".")[2]


class Store:
    def __init__(self, release: str) -> None:
        self.release = release
        self.path = DATA / f"release-{release}"
        self.folders = self.path / "folders"
        self.cases = runpy.run_path(str(self.path / "cases.py"))
        self.corrected_keys: dict[str, list[str]] = {}
        listing = self.path / "corrected.toml"
        for entry in tomllib.loads(listing.read_text()).get("correction", []) if listing.exists() else []:
            if not all(entry.get(name) for name in ("cases", "keys", "reason")):
                raise ValueError(f"{listing}: a correction needs cases, keys and a reason: {entry}")
            for case in entry["cases"]:
                self.corrected_keys.setdefault(case, []).extend(entry["keys"])

    def passes(self, case: str, faults: Iterable[str]) -> bool:
        """Prints the faults that no correction explains. A correction that explains none is one too."""
        faults = list(faults)
        keys = self.corrected_keys.get(case, [])
        left = [fault for fault in faults if not any(fnmatchcase(key_of(fault), key) for key in keys)]
        if keys and left == faults:
            left.append(f"corrected.toml lists {', '.join(keys)}, which agree with the stored values")
        if left:
            print(f"release {self.release}: {case}", *left, sep="\n    ", flush=True)
        return not left


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("program", type=lambda text: Path(text).resolve())
    parser.add_argument("--release", nargs="+", choices=RELEASES, default=RELEASES)
    parser.add_argument("--only", default="", metavar="TEXT", help="the cases that hold this text")
    return parser
