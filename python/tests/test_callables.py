"""A callable must give the result of the formula that says the same."""

import functools
import math
from math import exp

import numpy as np
import pytest

import rhochi
from rhochi import Function

RELU_MEAN = 1 / math.sqrt(2 * math.pi)


def logistic(x, steepness=1.0):
    return 1 / (1 + exp(-steepness * x))


class Softplus:
    """Its overflow lies in a method that is reached through `self`."""

    def growth(self, x):
        return math.exp(x)

    def __call__(self, x):
        return math.log1p(self.growth(x))


def case(role, formula, function, **keys):
    return pytest.param(role, formula, function, {"K": 3} | keys, id=f"{role}={formula}")


UNBOUNDED = {"activation": "x^2", "K": 1}
CASES = [
    case("activation", "tanh(x)", np.tanh),
    case("activation", "erf(x)", math.erf),
    case("activation", "1/(1+exp(-x))", logistic, weight="(x-0.866)^2"),
    case("activation", "1/(1+exp(-30*x))", functools.partial(logistic, steepness=30), weight="(x-0.866)^2"),
    case("activation", "max(x,0)", lambda x: x if x > 0 else 0, weight="tanh(x)"),
    case("activation", "max(x,0)", np.vectorize(lambda x: max(0, x)), weight="tanh(x)"),
    case("activation", "max(x-0.3,0)", Function(lambda x: np.maximum(x - 0.3, 0), [0.3]), weight="tanh(x)"),
    case("activation", "max(-1,min(x,1))", lambda x: np.clip(x, -1, 1)),
    case("activation", "sign(x)", lambda x: (x > 0) - (x < 0)),
    case("activation", "x^3", lambda x: x**3, weight="tanh(x^2)", K=2),
    case("weight", "x^2", lambda x: x * x),
    case("weight", "abs(x)>0.7", lambda x: abs(x) > 0.7),
    case("weight", "1/(1+exp(-(x^2-1)*900))", lambda x: logistic(x * x - 1, 900)),
    case("weight", "x>0.9 && x<0.9001", Function(lambda x: 0.9 < x < 0.9001, [0.9, 0.9001])),
    case("weight", "x^2+5*(x>0.9 && x<0.9002)", lambda x: x * x + (5 if 0.9 < x < 0.9002 else 0)),
    case("activation", "max(x,0)", lambda x: np.maximum(x, 0), weight="min(x^2,1.3)", K=6),
    case("activation", "floor(x)", math.floor, weight="tanh(x^2)", K=1),
    case("weight", "1-1/x", lambda x: 1 - 1 / float(x), **UNBOUNDED),
    case("weight", "log(x)", math.log, side="largest", **UNBOUNDED),
    case("weight", "sqrt(x)", lambda x: float(x) ** 0.5, **UNBOUNDED),
    case("weight", "exp(x)", math.exp, side="largest", **UNBOUNDED),
    case("weight", "exp(x)", np.exp, side="largest", **UNBOUNDED),
    case("weight", "log(1+exp(x))", lambda x: math.log(1 + math.exp(x)), side="largest", **UNBOUNDED),
    case("weight", "log1p(exp(x))", Softplus(), side="largest", **UNBOUNDED),
    case("weight", "exp(-x^2)", lambda x: np.array([1 / math.exp(v * v) for v in x]), **UNBOUNDED),
    case("weight", "1/cosh(x)", lambda x: 1 / math.cosh(x), **UNBOUNDED),
    case("weight", "step(-x*y)-0.2", lambda x, y: (x * y < 0) - 0.2, task="classification", hebb="exact"),
    case("weight", "-x*tanh(y)", lambda x, y: -x * math.tanh(y), task="classification", hebb="exact"),
]


@pytest.mark.parametrize(("role", "formula", "function", "keys"), CASES)
def test_a_callable_gives_the_formulas_threshold(role, formula, function, keys):
    expected = rhochi.threshold(**keys, **{role: formula})
    result = rhochi.threshold(**keys, **{role: function})
    assert (result.status, result.side) == (expected.status, expected.side)
    assert result.transitions.shape == expected.transitions.shape
    bound = result.transitions_error + expected.transitions_error
    assert np.all(np.abs(result.transitions - expected.transitions) <= bound)


@pytest.mark.parametrize("activation", [np.tanh, math.tanh])
def test_curves_and_trials_with_callables(activation):
    formulas = {"K": 3, "alpha": [15, 30], "activation": "tanh(x)"}
    callables = formulas | {"activation": activation, "weight": lambda x: x**2}
    ours, expected = rhochi.theory(**callables), rhochi.theory(**formulas)
    assert np.all(np.abs(ours.eps_g - expected.eps_g) <= ours.eps_g_error + expected.eps_g_error)
    run = {"N": 30, "trials": 2, "threads": 2, "precision": "double"}
    ours, expected = rhochi.simulate(**callables, **run), rhochi.simulate(**formulas, **run)
    np.testing.assert_allclose(ours.rho, expected.rho, rtol=1e-9)  # the two tanh differ in their last bit


def test_a_callable_may_raise_where_its_argument_never_falls():
    def weight(x):
        if x < -1:  # tau is positive
            raise KeyError(x)
        return x * x

    model = {"K": 3, "activation": "exp(-x^2)"}
    assert rhochi.threshold(**model, weight=weight).alpha_c == pytest.approx(
        rhochi.threshold(**model).alpha_c
    )


def test_a_callable_may_change_and_keep_its_argument():
    kept = []

    def square(x):
        kept.append((x, np.square(x)))
        x *= x
        return x

    assert rhochi.threshold(K=3, weight=square).alpha_c == rhochi.threshold(K=3).alpha_c
    arrays = [pair for pair in kept if np.ndim(pair[0])]
    assert arrays
    assert all(np.array_equal(*pair) for pair in arrays)


@pytest.mark.parametrize(
    "kind", [KeyError, ValueError, ZeroDivisionError, OverflowError, rhochi.ComputeError]
)
def test_an_exception_reaches_the_caller(kind):
    def weight(x):
        if x > 1:
            raise kind("mine")
        return x * x

    with pytest.raises(kind, match="mine") as caught:
        rhochi.threshold(K=3, weight=weight)
    assert caught.traceback[-1].name == "weight"


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        (math.sqrt, r"'<callable sqrt>' is not a number \(NaN\)"),
        (np.log, "is not a number"),
        (np.ma.sqrt, "is not a number"),
        (lambda x: None, "returned None"),
        (lambda x: "1", "returned '1'"),
        (lambda x: 1j * x, "not a real number"),
        (lambda x: (x, x), "2 values for 1"),
        (lambda x, y: x * y, "only with task = classification"),
        (lambda x, y, z: x, "needs 3 arguments"),
        (lambda x: x**2 - np.mean(x**2), "its own argument alone"),
        (lambda x: (x > 0) + (x > 1), "its own argument alone"),
        (Function(abs, [math.inf]), "finite numbers"),
        (Function("x"), "takes a callable"),
    ],
)
def test_a_bad_callable_is_named(weight, message):
    with pytest.raises(rhochi.InputError, match=message):
        rhochi.threshold(K=3, weight=weight)


def test_a_folder_tells_callables_apart(tmp_path):
    keys = {"K": 2, "alpha": 20, "N": 20, "trials": 2, "shard": "0/1", "out": tmp_path}
    first = rhochi.simulate(weight=lambda x: x**2, **keys)
    assert rhochi.simulate(weight=lambda x: x**2, **keys).rho == first.rho
    with pytest.raises(rhochi.InputError, match="weight"):
        rhochi.simulate(weight=lambda x: x**4, **keys)


def test_a_result_says_how_closely_a_callable_was_sampled():
    for result in (rhochi.threshold(K=2, weight=np.square), rhochi.theory(K=2, weight=np.square, alpha=9)):
        assert sum("can only be sampled" in remark for remark in result.remarks) == 1
    assert "probability below 1e-3" in rhochi.threshold(link=lambda a, b: a * b, weight="tanh(x)").message
    assert not any("sampled" in remark for remark in rhochi.threshold(K=2).remarks)
