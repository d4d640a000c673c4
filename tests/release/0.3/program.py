"""A user's program for what release 0.3 added. It must pass as it stands: never edit it to suit a change."""

import math
import pickle
import shutil
import subprocess
import sys
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import rhochi

STORE = Path(__file__).resolve().parents[3] / "data" / "release-0.3"


def has(result: object, names: str) -> bool:
    return all(hasattr(result, name) for name in names.split())


def draws(result: object, *quantity: str) -> bool:
    ax = Figure().subplots()
    return result.plot(ax, *quantity) is ax and ax.has_data()


def agree(one: rhochi.Threshold, other: rhochi.Threshold) -> bool:
    return abs(one.alpha_c - other.alpha_c) <= one.alpha_c_error + other.alpha_c_error


def links() -> None:
    parity = rhochi.threshold(link="sign(y1*y2)", weight="optimal")
    assert abs(parity.alpha_c - math.pi**2 / 8) <= parity.alpha_c_error
    assert abs(parity.alpha_c_bound - math.pi**2 / 8) <= parity.alpha_c_bound_error
    assert has(parity, "onsets onsets_error multiplicities directions chi_error")

    keys = {"weight": "tanh(x)", "side": "largest", "tolerance": 1e-4}
    typed = rhochi.threshold(link="y1*y2", **keys)
    assert (typed.K, typed.directions, list(typed.multiplicities)) == (2, 1, [1])
    assert agree(typed, rhochi.threshold(link=lambda y1, y2: y1 * y2, **keys))
    assert agree(typed, rhochi.threshold(K=2, link=lambda y: y.prod(axis=0), **keys))

    found = rhochi.spectrum(link="y1*y2", weight="tanh(x)", alpha=20, N=30)
    assert has(found, "direction opposite_eigenvalues opposite_limit")
    outlier: rhochi.Outlier = found.outliers[-1]
    assert np.allclose(np.abs(outlier["direction"]), math.sqrt(0.5), atol=1e-3)
    assert {"eigenvalue", "eigenvalue_error", "overlap", "overlap_error", "multiplicity"} <= set(outlier)


def other_teachers() -> None:
    unequal = rhochi.theory(
        output_weights=[1, 0.5], activation="x^2", weight="tanh(x)", alpha=[30], directions=2
    )
    assert len(unequal.onsets) == len(unequal.outliers[0]) == 2
    assert unequal.rho_1[0] > unequal.rho[0] > unequal.rho_2[0]
    assert has(unequal, "outlier_1 outlier_2 multiplicities directions")
    assert draws(unequal, "rho")

    matrix = np.array([[1, 0.3], [0.3, 1]])
    assert agree(rhochi.threshold(K=2, teacher_overlap=0.3), rhochi.threshold(teacher_overlap=matrix))
    counts = rhochi.threshold(K=1, activation="5*x^2", channel="poisson", weight="optimal")
    assert math.isclose(counts.alpha_c, 11 / 20, rel_tol=1e-6)
    vote = {"K": 3, "task": "classification", "hebb": "exact"}
    assert rhochi.threshold(**vote, flip=0.05).alpha_c > rhochi.threshold(**vote).alpha_c
    plain = rhochi.threshold(K=3, weight="x^2 - mu2")
    assert (
        rhochi.threshold(K=3, weight="x^2 - mu2", covariance="power-law:0.5", N=50).alpha_c != plain.alpha_c
    )


def scans() -> None:
    one = rhochi.threshold(K=3, weight="x^2 - c", set={"c": 0.5})
    many = rhochi.threshold(K=3, weight="x^2 - c", scan={"c": [0, 0.5]}, threads=1)
    assert isinstance(many, rhochi.ThresholdScan)
    assert (list(many.c), many["alpha_c"][1], many.message.shape) == ([0, 0.5], one.alpha_c, (2,))
    assert draws(many)

    best = rhochi.threshold(K=3, weight="x^2 - c", minimise={"c": (0, 1)})
    assert isinstance(best, rhochi.Minimum)
    assert best.alpha_c <= one.alpha_c
    assert best.c_error < best.c < 1
    assert not best.at_end
    assert draws(best)

    curves = rhochi.theory(STORE / "experiments/scan.toml", scan={"noise": [0]})
    assert isinstance(curves, rhochi.TheoryScan)
    assert curves.rho.reshape(3, 2)[1, 1] > 0
    assert pickle.loads(pickle.dumps(curves)).thresholds.alpha_c[1] == one.alpha_c
    assert draws(curves, "rho")


def scans_of_trials() -> None:
    keys = {"K": 2, "scan": {"noise": [0, 0.3]}, "alpha": 30, "N": 100, "trials": 4, "second_stage": "none"}
    for shard in ("0/2", "1/2"):
        rhochi.simulate(**keys, shard=shard, out="parts")
    whole = rhochi.merge("parts", out="whole", width="double")
    assert isinstance(whole, rhochi.SimulationScan)
    assert (list(whole["noise"]), len(whole.each_trial)) == ([0, 0.3], 8)
    assert draws(whole, "rho")

    check = rhochi.compare(**keys)
    assert isinstance(check, rhochi.ComparisonScan)
    assert (check.verdict, len(check.verdicts)) == ("agrees", 2)
    assert list(check.points.rho) == list(whole.rho)
    assert draws(check)


def finite_sizes_and_engines() -> None:
    curve = rhochi.theory(K=3, alpha=[4, 20], N=400)
    assert isinstance(curve, rhochi.FiniteTheory)
    assert curve.rho[0] > curve.rho_limit[0] == 0
    assert has(curve, "N rho_error rho_scatter remark")
    assert draws(curve)

    run = rhochi.simulate(K=3, alpha=20, N=400, trials=4, engine="pooled", second_stage="none")
    assert abs(run.rho[0] - curve.rho[1]) < 2 * curve.rho_scatter[1] + curve.rho_error[1]  # 4 standard errors
    assert has(rhochi.compare(K=3, data=run), "finite_curves")

    gibbs = {"baseline": True, "learning_rate": 2, "rate_decay": 0.5, "baseline_alpha": [5]}
    votes = rhochi.simulate(
        K=3, task="classification", alpha=40, N=20, trials=2, second_stage="none", **gibbs
    )
    assert (list(votes.baseline.alpha), votes.baseline.rate_decay[0]) == ([5, 40], 0.5)


def plots() -> None:
    style = {"width": "8cm", "font_size": 8, "x_range": (None, 10), "y_range": {"rho": (0, 1)}, "log": ["x"]}
    style |= {"linear": "y", "quantities": ["rho"], "legend": "below", "load_axis": "P/N", "latex": True}
    folders = [STORE / "folders" / name for name in ("link", "theory-link")]
    joint = rhochi.plot(*folders, labels=["a", "b"], overlap_axis="rho^2", out="joint", **style)
    assert isinstance(joint, rhochi.Plot)
    assert has(joint, "series folder table legend")
    assert Path("joint/figure-latex.tex").exists()
    assert draws(joint, "rho")


def folders_of_callables() -> None:
    """Such a folder is known by a fingerprint of the callables' values."""
    for name, model in {
        "callable-link": {"link": lambda y1, y2: y1 * y2, "weight": np.tanh, "side": "largest"},
        "callable-scan": {"K": 2, "weight": lambda x, c: x * x - c, "scan": {"c": [0, 0.5]}},
    }.items():
        shutil.copytree(STORE / "folders" / name, name)
        stored = {file: file.read_text() for file in Path(name).rglob("trials.csv")}
        with warnings.catch_warnings(action="ignore", category=rhochi.RhochiWarning):  # of the version
            assert set(rhochi.simulate(alpha=20, N=20, trials=3, out=name, **model).trials) == {3}
        assert stored
        assert all(file.read_text().startswith(text) for file, text in stored.items())


def estimators() -> None:
    inputs = np.random.default_rng(1).standard_normal((3000, 5))
    fit = rhochi.CommitteeRegressor(weight="x", side="both").fit(inputs, inputs[:, 0] * inputs[:, 1])
    assert sorted(fit.direction_sides_) == ["largest", "smallest"]
    assert sorted(fit.direction_eigenvalues_) == [fit.eigenvalues_[0], fit.eigenvalues_[-1]]


def the_command() -> None:
    printed = subprocess.check_output([sys.executable, "-m", "rhochi", "threshold", "-K", "3"], text=True)
    assert "8.70396" in printed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for part in (
            links,
            other_teachers,
            scans,
            scans_of_trials,
            finite_sizes_and_engines,
            plots,
            folders_of_callables,
            estimators,
            the_command,
        ):
            part()
            print(part.__name__, "passed")
