"""Typed errors in data=, a full disk, a fork, and what is drawn or warned of."""

from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure

import rhochi


@pytest.mark.parametrize(
    "cells",
    [
        ["0.778 ± 0.010", "0.864+/-0.005"],
        ["0.778(10)", "np.float64(0.864) +/- np.float64(0.005)"],
        [SimpleNamespace(nominal_value=0.778, std_dev=0.01), "0.864(5)"],
    ],
)
def test_values_typed_with_their_errors_are_read(cells):
    result = rhochi.compare(K=3, data={"N": 400, "alpha": [15, 20], "rho": cells})
    assert result.verdict == "agrees"
    assert (list(result.points.rho), list(result.points.rho_se)) == ([0.778, 0.864], [0.01, 0.005])


def test_a_keyword_without_effect_is_a_warning():
    with pytest.warns(rhochi.RhochiWarning, match="lanczos-steps has no effect"):
        rhochi.simulate(K=2, alpha=8, N=20, trials=1, lanczos_steps=50)


@pytest.mark.parametrize(("activation", "is_shown"), [("tanh(x)", False), ("x^2", True)])
def test_the_bound_of_a_mean_direction_is_kept_but_not_shown(activation, is_shown):
    result = rhochi.threshold(K=[2, 3], activation=activation, weight="optimal", tolerance=1e-3)
    assert np.isfinite(result.alpha_c_bound).all()
    assert ("alpha_c_bound" in repr(result)) == is_shown
    assert ("bound" in result.plot(Figure().subplots()).get_legend_handles_labels()[1]) == is_shown


def test_an_unbounded_weight_has_no_theory_line_beside_its_points():
    result = rhochi.compare(K=3, activation="relu(x)", weight="x - 0.69", alpha=20, N=60, trials=2)
    assert result.plot(Figure().subplots()).get_legend_handles_labels()[1] == ["$N = 60$"]


def test_without_room_matplotlibs_old_figure_stays(python):
    done = python("""
import os, pathlib, resource, rhochi
os.environ["PATH"] = "/nonexistent"
pictures = lambda: [pathlib.Path(f"w/figure.{kind}").read_bytes() for kind in ("pdf", "svg", "png")]
rhochi.threshold(K=[2, 3], out="w")
before = pictures()
resource.setrlimit(resource.RLIMIT_FSIZE, (len(before[0]) + 3000,) * 2)
try:
    rhochi.threshold(K=[2, 4], out="w")
except rhochi.ComputeError as error:
    print(error, pictures() == before)
""")
    assert done.stdout.endswith("File too large True\n")
