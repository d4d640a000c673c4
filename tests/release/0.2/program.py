"""A user's program for release 0.2. It must pass as it stands, so never edit it to suit a change."""

import math
import pickle
import shutil
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import rhochi
from rhochi.estimator import CommitteeClassifier

STORE = Path(__file__).resolve().parents[3] / "data" / "release-0.2"
MODEL = {
    "activation": "erf(x)",
    "weight": "x^2",
    "noise": 0.0,
    "whiten": False,
    "task": "regression",
    "hebb": "running",
    "sector": "difference",
    "side": "smallest",
}


def has(result: object, names: str) -> bool:
    return all(hasattr(result, name) for name in names.split())


def draws(result: object, *quantity: str) -> bool:
    ax = Figure().subplots()
    return result.plot(ax, *quantity, color="red") is ax and ax.has_data()


def thresholds() -> None:
    one = rhochi.threshold(K=3, **MODEL, tolerance=1e-9, large_k=False, export_weight="f.csv", progress=False)
    assert isinstance(one, rhochi.Threshold)
    assert (one.K, one.status, one.side, one.tolerance) == (3, "ok", "smallest", 1e-9)
    assert abs(one.alpha_c - 8.703960418) <= one.alpha_c_error + 1e-9
    assert isinstance(one.chi, float)
    assert has(one, "message transitions transitions_error alpha_c_large_k alpha_c_large_k_error remarks")
    assert one.experiment["weight"] == "x^2"
    assert "8.70396" in repr(pickle.loads(pickle.dumps(one)))
    assert Path("f.csv").read_text().startswith("x,weight")
    assert draws(one)

    many = rhochi.threshold(K=range(2, 5), out="against-k", title="K")
    assert isinstance(many, rhochi.Thresholds)
    assert many.alpha_c[1] == many["alpha_c"][1] == many.transitions[1][0] == one.alpha_c
    assert has(many, "K status alpha_c_error alpha_c_large_k alpha_c_large_k_error side chi")
    assert len(many) == 3
    assert list(many) == list(many.keys()) == list(many.to_pandas().columns)
    assert draws(many)
    assert rhochi.threshold(K=3, activation="x").alpha_c is None


def callables() -> None:
    def same(formula: dict, function: dict, **keys: object) -> bool:
        one, other = (rhochi.threshold(K=3, **given, **keys) for given in (formula, function))
        return abs(one.alpha_c - other.alpha_c) <= one.alpha_c_error + other.alpha_c_error

    assert same({"activation": "tanh(x)"}, {"activation": np.tanh, "weight": lambda x: x * x})
    assert same({}, {"activation": rhochi.Function(math.erf, vectorised=False)})
    window = rhochi.Function(function=lambda x: 0.9 < x < 0.90001, break_points=[0.9, 0.90001])
    assert window(0.900005)
    assert same({"weight": "x>0.9 && x<0.90001"}, {"weight": window})
    assert same(
        {"weight": "x^2+5*(abs(x-0.9)<1e-4)"}, {"weight": lambda x: x * x + 5 * (abs(x - 0.9) < 1e-4)}
    )
    vote = rhochi.Function(lambda x, y: (x * y < 0) - 0.2, (), field_break_points=[0], vectorised=True)
    assert same({"weight": "step(-x*y)-0.2"}, {"weight": vote}, task="classification", hebb="exact")


def curves_and_spectra() -> None:
    curve = rhochi.theory(K=3, alpha=np.array([5, 10]), tolerance=None)
    assert isinstance(curve, rhochi.Theory)
    assert np.allclose(curve.r, (1 + math.asin(2 / 3) / (2 * curve.alpha)) ** -0.5, rtol=1e-9, atol=0)
    assert curve.converged.all()
    for name in ("rho", "chi", "r", "eps_g", "outlier", "bulk_edge"):
        assert getattr(curve, name).shape == getattr(curve, f"{name}_error").shape == (2,)
        assert draws(curve, name)
    assert has(curve, "status message alpha_c alpha_c_error side transitions transitions_error tolerance")
    assert list(rhochi.theory(experiment=STORE / "experiments/relu.toml", K=5).alpha) == [2, 6, 10]

    sample = {"seed": 2, "threads": 1, "precision": "double", "instruction_set": "plain"}
    found = rhochi.spectrum(K=3, alpha=80, N=60, tolerance=1e-6, **sample)
    assert isinstance(found, rhochi.Spectrum)
    assert isinstance(found.density, rhochi.Table)
    assert math.isclose(found.density.width @ found.density.density, 1, rel_tol=1e-5)
    assert found.eigenvalues.shape == (60,)
    assert has(found, "feature eigenvalue eigenvalue_error lower lower_error upper upper_error mass sector")
    assert has(found, "multiplicity rho rho_error status message clear_eigenvalues clear_limit finding")
    assert has(found, "estimated_K clear_side")
    assert draws(found)


def simulations() -> None:
    stages = set()
    run = rhochi.simulate(
        K=3,
        alpha="40,80",
        N=[30],
        trials=2,
        engine="direct",
        second_stage="online",
        second_stage_examples=2000,
        one_pass=True,
        covariance=np.eye(30),
        baseline=True,
        learning_rate=0.3,
        label="mine",
        progress=lambda stage, fraction: stages.add(stage),
    )
    assert isinstance(run, rhochi.Simulation)
    assert "trials" in stages
    assert (len(run.each_trial), len(run.baseline), list(run.trials)) == (4, 2, [2, 2])
    assert has(run, "N alpha alpha_total rho rho_se r r_se eps_g eps_g_se outlier outlier_se")
    assert draws(run, "eps_g")

    keys = {"K": 3, "alpha": 80, "N": 100, "trials": 4, "second_stage": "none", "engine": "lanczos"}
    keys |= {"lanczos_tolerance": 1e-4, "lanczos_steps": 100}
    for shard in ("0/2", "1/2"):
        rhochi.simulate(**keys, shard=shard, out="parts")
    whole = rhochi.merge("parts", out=Path("whole"), allow_missing=False, progress=False)
    assert whole.rho == rhochi.simulate(**keys).rho

    check = rhochi.compare(K=3, data=whole)
    assert isinstance(check, rhochi.Comparison)
    assert (check.verdict, check.diagnosis, check.large_k_curve, check.baseline) == ("agrees", [], None, None)
    assert has(check, "message notes alpha_c alpha_c_error transitions quantity alpha N extrapolated points")
    assert has(check, "simulation simulation_se theory residual allowance limit finding remark curve")
    assert draws(check, "rho")
    assert (
        rhochi.compare(K=3, data={"N": 4000, "alpha": [40], "rho": 0.5, "rho_se": 0.001}).verdict
        == "disagrees"
    )
    assert rhochi.compare(K=3, alpha=40, N=30, trials=2, large_k=True, inset=40).large_k_curve.rho.max() > 0
    assert rhochi.figure(1, quick=True, trials=1, seed=1, threads=2).experiment["K"] == 3


def folders_of_callables() -> None:
    """Such a folder is known by a fingerprint of the callables' values."""
    for name, model in {
        "callable": {"activation": np.tanh, "weight": lambda x: x * x},
        "callable-noisy": {"activation": abs, "weight": np.tanh, "noise": 0.1},
    }.items():
        shutil.copytree(STORE / "folders" / name, name)
        stored = Path(name, "trials.csv").read_text()
        with warnings.catch_warnings(action="ignore", category=rhochi.RhochiWarning):  # of the version
            assert len(rhochi.simulate(K=2, alpha=20, N=20, trials=3, out=name, **model).each_trial) == 3
        assert Path(name, "trials.csv").read_text().startswith(stored)


def estimators() -> None:
    inputs = np.random.default_rng(1).standard_normal((3000, 5))
    labels = np.tanh(inputs[:, :2]).sum(axis=1)
    keys = {"whiten": True, "side": "smallest", "shuffles": 9, "seed": 1, "threads": 1, "progress": False}
    student = rhochi.CommitteeRegressor(2, activation="tanh(x)", weight="x^2", **keys).fit(X=inputs, y=labels)
    fields = inputs @ student.weights_.T + student.biases_
    output = student.offset_ + student.gain_ * np.tanh(fields).sum(axis=1) / math.sqrt(student.K_)
    assert np.allclose(student.predict(inputs), output)
    assert student.score(inputs, labels) > 0.95
    assert np.allclose(student.transform(inputs), (inputs - student.mean_) @ student.directions_.T)
    assert has(student, "whitening_ eigenvalues_ side_ hebb_ estimated_K_ finding_")

    assert rhochi.CommitteeClassifier is CommitteeClassifier
    votes = np.where(inputs[:, 0] > 0, "yes", "no")
    voter = CommitteeClassifier(K=1, shuffles=0).fit(inputs, votes)
    assert list(voter.classes_) == ["no", "yes"]
    assert voter.score(inputs, votes) > 0.95


def errors() -> None:
    assert rhochi.__version__ == rhochi.threshold(K=2).experiment["version"]
    assert issubclass(rhochi.ComputeError, RuntimeError)
    assert issubclass(rhochi.ConvergenceWarning, rhochi.RhochiWarning)
    assert issubclass(rhochi.RhochiWarning, UserWarning)
    refusal = None
    try:
        rhochi.threshold(K=0)
    except ValueError as error:
        refusal = error
    assert isinstance(refusal, rhochi.InputError)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for part in (
            thresholds,
            callables,
            curves_and_spectra,
            simulations,
            folders_of_callables,
            estimators,
            errors,
        ):
            part()
            print(part.__name__, "passed")
