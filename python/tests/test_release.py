"""Programs written for earlier releases keep working, and a correction excuses no more than it says."""

import runpy
from pathlib import Path

import pytest

RELEASE_TESTS = Path(__file__).parents[2] / "tests/release"


@pytest.mark.parametrize(("release", "last_part"), [("0.2", "errors"), ("0.3", "the_command")])
def test_a_program_for_an_earlier_release(release, last_part, capsys):
    program = RELEASE_TESTS / release / "program.py"
    runpy.run_path(str(program), run_name="__main__")
    assert capsys.readouterr().out.endswith(f"{last_part} passed\n")


def test_a_correction_excuses_only_its_keys_and_must_be_needed():
    store = runpy.run_path(str(RELEASE_TESTS / "store.py"))["Store"]("0.3")
    store.corrected_keys = {"case": ["rho*", "side"]}
    excused = ["theory.csv[1].rho_2 was 0.5, and is 0.6", "experiment.toml: side was 'smallest', and is None"]
    assert store.passes("case", excused)
    assert not store.passes("case", [*excused, "rows[0].chi was 0.5, and is 0.6"])
    assert not store.passes("another case", excused)
    assert not store.passes("case", [])
