"""The estimators on tables that are far from Gaussian. The first half of the rows is for the fit."""

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

from rhochi import CommitteeClassifier, CommitteeRegressor

ROWS = 4000
IS_NEW = np.arange(2 * ROWS) >= ROWS
UNITS = {"tanh(x)": np.tanh, "relu(x)": lambda fields: np.maximum(fields, 0)}


def rare(random, ones):
    return np.concatenate([random.permutation(ROWS) < ones for _ in range(2)]).astype(float)


IRRELEVANT = {
    "last bit": lambda random, _: random.choice([0.3, 0.1 + 0.2], 2 * ROWS) + 1e-9 * IS_NEW,
    "last bit of a float": lambda random, _: 0.3 + 3e-8 * random.integers(2, size=2 * ROWS) + 1e-4 * IS_NEW,
    "rounded zero": lambda random, _: 1e-17 * random.standard_normal(2 * ROWS) + 1e-9 * IS_NEW,
    "one row": lambda random, _: rare(random, 1),
    "one per cent": lambda random, _: rare(random, 40),
    "lognormal": lambda random, _: random.lognormal(size=2 * ROWS),
    "Cauchy": lambda random, _: random.standard_cauchy(2 * ROWS),
    "copies": lambda random, inputs: np.c_[inputs[:, :2], np.outer(random.lognormal(0, 3, 2 * ROWS), [1, 2])],
    "a copy with typing errors": lambda random, inputs: inputs[:, 7] + rare(random, 4),
    "one-hot": lambda random, _: np.eye(12)[np.minimum(random.geometric(0.45, 2 * ROWS), 12) - 1],
    "several": lambda random, _: np.c_[rare(random, 3), rare(random, 3), random.standard_t(2, (2 * ROWS, 3))],
}


def fitted(model, inputs, labels, rows=ROWS):
    return model, model.fit(inputs[:rows], labels[:rows]).score(inputs[rows:], labels[rows:])


@pytest.mark.parametrize("activation", UNITS)
@pytest.mark.parametrize(("seed", "kind"), list(enumerate(IRRELEVANT)))
def test_irrelevant_columns_do_not_hide_the_units(seed, kind, activation):
    random = np.random.default_rng(seed)
    inputs = random.standard_normal((2 * ROWS, 8))
    labels = UNITS[activation](inputs[:, :3]).sum(axis=1)
    table = np.c_[IRRELEVANT[kind](random, inputs), inputs]
    fit, score = fitted(CommitteeRegressor(activation=activation), table, labels)
    assert fit.estimated_K_ == 3
    assert score > 0.99  # a line has 0.93 for tanh, and 0.73 for ReLU
    np.testing.assert_allclose(np.cov(fit.transform(table[:ROWS]).T, bias=True), np.eye(3), atol=1e-6)


def test_the_last_level_of_a_one_hot_code_is_left_out_however_rare():
    for seed in range(10):
        random = np.random.default_rng(seed)
        levels = np.r_[np.minimum(random.geometric(0.45, ROWS - 1), 7) - 1, 7]
        inputs = np.c_[np.eye(8)[levels], random.standard_normal(ROWS)]
        fit = CommitteeRegressor(shuffles=0).fit(inputs, inputs[:, -1])
        np.testing.assert_allclose(np.cov(fit.whitening_ @ inputs.T, bias=True), np.eye(8), atol=1e-6)


@pytest.mark.parametrize("kind", ["far from zero", "rare", "heavy-tailed"])
def test_such_a_column_is_used_if_it_matters(kind):
    random = np.random.default_rng(20)
    inputs = random.standard_normal((2 * ROWS, 8))
    if kind != "far from zero":
        inputs[:, 0] = 3 * rare(random, 200) if kind == "rare" else random.standard_t(4, 2 * ROWS)
    labels = np.tanh(inputs[:, 0] + inputs[:, 1]) + np.tanh(inputs[:, 2])
    inputs[:, 0] += 1e9
    assert fitted(CommitteeRegressor(2, activation="tanh(x)"), inputs, labels)[1] > 0.99


@pytest.mark.parametrize("weight", [None, "optimal"])
@pytest.mark.parametrize(
    ("activation", "sign", "chosen"), [("tanh(x)", 1, "x^2"), ("relu(x)", -1, "tanh(x)")]
)
def test_the_data_choose_the_weight(weight, activation, sign, chosen):
    inputs = np.random.default_rng(21).standard_normal((ROWS, 8))
    labels = sign * UNITS[activation](inputs[:, :3]).sum(axis=1)
    fit = CommitteeRegressor(weight=weight).fit(inputs, labels)
    assert (fit.estimated_K_, fit.weight_) == (3, chosen)
    np.testing.assert_array_equal(
        fit.weights_, CommitteeRegressor(weight=chosen).fit(inputs, labels).weights_
    )


@pytest.mark.parametrize("kind", ["last bit of a float", "one row", "Cauchy"])
def test_irrelevant_columns_do_not_hide_the_voters(kind):
    random = np.random.default_rng(22)
    inputs = random.standard_normal((2 * ROWS, 8))
    table = np.c_[IRRELEVANT[kind](random, inputs), inputs]
    fit, score = fitted(CommitteeClassifier(), table, np.sign(inputs[:, :3]).sum(axis=1) > 0)
    assert fit.estimated_K_ == 3
    assert score > 0.9  # a perceptron has 0.84


@pytest.mark.parametrize("keys", [{}, {"K": 3}, {"whiten": False}])
@pytest.mark.parametrize("columns", [60, 100, 300])
def test_a_wide_table_is_fitted_about_as_well_as_by_least_squares(columns, keys):
    random = np.random.default_rng(columns)
    inputs = random.standard_normal((2100, columns))
    signal = np.tanh(inputs[:, :3]).sum(axis=1)
    factors = inputs[:, :3] @ random.standard_normal((3, columns)) + random.standard_normal(inputs.shape)
    for table, labels in (inputs, signal + random.normal(0, 0.5, 2100)), (factors, signal):
        line = max(0, fitted(LinearRegression(), table, labels, 100)[1])
        assert fitted(CommitteeRegressor(**keys, shuffles=9), table, labels, 100)[1] > line - 0.15


def test_the_finding_says_that_a_wide_table_was_cut_down():
    random = np.random.default_rng(23)
    fit = CommitteeRegressor().fit(random.standard_normal((50, 20000)), random.standard_normal(50))
    assert f"the fit keeps to {len(fit.eigenvalues_)} principal" in fit.finding_
