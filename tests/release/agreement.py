"""What it means for today's output to agree with a stored one. Keys and columns may be added."""

import csv
import math
from collections.abc import Iterator
from typing import Any

ROUNDING = 1e-13  # relative, of a number that is exact but for a few operations
SPECTRUM_TOLERANCE = 1e-7  # the finest that release 0.2 applies by default to a band's or an atom's mass
# Relative. Instruction sets round single precision differently, by under 1e-4 of a trial's scatter,
TRIAL_ROUNDING = 1e-4
# and a second stage stops within 1e-4 of its least loss, which places the student to the root of that.
FIT_ROUNDING = 1e-2

# These must be there, but may change: sentences, and what is the program's own choice.
FREE = {"message", "finding", "remark", "notes", "diagnosis", "version", "density"}
SIMULATED = {"eigenvalues", "clear_limit", "opposite_limit"}
LISTS = {"transitions", "onsets", "onsets_error", "multiplicities", "direction"}  # with spaces, in CSV


def read_table(text: str) -> list[dict[str, Any]]:
    """The rows of a CSV text, with the values that JSON would have."""

    def value(name: str, cell: str) -> Any:
        if name in LISTS:
            return [float(item) for item in cell.split()]
        try:
            return float(cell)
        except ValueError:
            return cell or None

    rows = csv.DictReader(text.splitlines())
    return [{name: value(name, cell) for name, cell in row.items()} for row in rows]


def allowance(name: str, index: int | None, stored: dict[str, Any], today: dict[str, Any]) -> float:
    """How far the two values of a key, or of one item in its list, may lie apart."""

    def pick(output: dict[str, Any], key: str) -> float:
        value = output.get(key)
        return (value[index] if isinstance(value, list) and index is not None else value) or 0.0

    size = abs(pick(stored, name))
    error = f"{name}_error"
    if "at_end" in stored and name in (
        "chi",
        "alpha_c_large_k",
    ):  # they follow the best value, within its error
        return math.sqrt(stored.get("tolerance", 1e-6)) * size
    if "rho_scatter" in stored and error not in stored and name.startswith("rho_"):
        error = "rho_error"  # the same draws give all of a prediction at finite N
    if error in stored:
        return pick(stored, error) + pick(today, error) + ROUNDING * size
    if name in ("chi", "transitions"):  # where a release prints no error, it claims its tolerance
        reached = (pick(stored, "alpha_c_error") + pick(today, "alpha_c_error")) / (stored["alpha_c"] or 1)
        return pick(today, error) + stored.get("tolerance", max(reached, 1e-6)) * size
    if name == "mass":
        return 2 * SPECTRUM_TOLERANCE
    if name in SIMULATED or f"{name}_se" in stored:
        return (FIT_ROUNDING if "eps_g" in name else TRIAL_ROUNDING) * size
    return ROUNDING * size


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def missing_keys(stored: Any, today: Any, path: str) -> Iterator[str]:
    if isinstance(stored, list) and stored and isinstance(stored[0], dict):
        yield from (f"{path}: no key {key}" for key in stored[0] if not today or key not in today[0])


def mismatches(stored: dict[str, Any], today: dict[str, Any], path: str = "") -> Iterator[str]:
    """One line for each key of the stored output that is missing from today's, or disagrees with it."""
    for name, old in stored.items():
        place = path + name
        new = today.get(name)
        if name not in today:
            yield f"{place} is missing"
        elif name in FREE:
            yield from missing_keys(old, new, place)
        elif name.endswith(("_error", "_se")):
            if old is not None and new is None:
                yield f"{place} was {old}, and is empty"
        elif name == "tolerance" and is_number(old) and is_number(new):
            if new > old:  # or looser bounds would make any value agree
                yield f"{place} was {old}, and has been loosened to {new}"
        elif name == "direction" and old and new and len(old) == len(new):
            apart = min(math.dist(old, new), math.dist(old, [-component for component in new]))
            bound = stored["direction_error"] + today["direction_error"] + ROUNDING
            if stored["multiplicity"] == 1 and not apart <= bound:  # or else it is any vector of a space
                yield f"{place} was {old}, and is {new}: {apart:.2g} apart, {bound:.2g} allowed"
        elif isinstance(old, dict) and isinstance(new, dict):
            yield from mismatches(old, new, f"{place}.")
        elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
            for index, (one, other) in enumerate(zip(old, new, strict=True)):
                if isinstance(one, dict):
                    yield from mismatches(one, other, f"{place}[{index}].")
                else:
                    yield from differences(f"{place}[{index}]", one, other, name, index, stored, today)
        else:
            yield from differences(place, old, new, name, None, stored, today)


def differences(
    place: str, old: Any, new: Any, name: str, index: int | None, stored: Any, today: Any
) -> Iterator[str]:
    if is_number(old) and is_number(new):
        bound = allowance(name, index, stored, today)
        if not abs(new - old) <= bound:
            yield f"{place} was {old!r}, and is {new!r}: {abs(new - old):.2g} apart, {bound:.2g} allowed"
    elif old != new:
        yield f"{place} was {old!r}, and is {new!r}"
