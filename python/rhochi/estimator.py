"""The two-stage algorithm on your own arrays, as scikit-learn estimators."""

import numbers
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from sklearn import base
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "rhochi's estimators need scikit-learn 1.6 or later: pip install -U scikit-learn"
    ) from error

from . import _core
from ._errors import InputError
from ._experiment import make_experiment
from ._functions import Floats
from ._options import FunctionLike, Side
from ._reporter import Progress, Reporter

__all__ = ["CommitteeClassifier", "CommitteeRegressor"]

_DOUBLE_ROWS = {"dtype": np.float64, "order": "C"}


class _Committee(base.ClassNamePrefixFeaturesOutMixin, base.TransformerMixin, base.BaseEstimator):
    _task: ClassVar[str]

    def __init__(
        self,
        K: int | None = None,
        *,
        activation: FunctionLike | None = None,
        weight: FunctionLike | None = None,
        whiten: bool = True,
        side: Side | Literal["both"] | None = None,
        shuffles: int = 99,
        seed: int = 1,
        threads: int | None = None,
        progress: Progress = False,
    ) -> None:
        self.K = K
        self.activation = activation
        self.weight = weight
        self.whiten = whiten
        self.side = side
        self.shuffles = shuffles
        self.seed = seed
        self.threads = threads
        self.progress = progress

    def _fit(self, inputs: Floats, labels: Floats) -> Self:
        keys = self.get_params(deep=False) | {"task": self._task}
        if isinstance(self.side, str) and self.side == "both":
            keys["side"] = None
        shuffles = keys.pop("shuffles")
        if not isinstance(shuffles, numbers.Integral) or abs(int(shuffles)) >= 2**31:
            raise InputError(f"shuffles = {shuffles!r}: a whole number, 0 or more, is expected")
        with Reporter(keys.pop("progress")) as reporter:
            fit = _core.fit(make_experiment("simulate", keys), inputs, labels, int(shuffles), reporter)
        columns = inputs.shape[1]
        self._student_keys = {key: keys[key] for key in ("K", "activation", "task")}
        self.mean_ = fit["mean"]
        self.whitening_ = fit["whitening"].reshape(-1, columns)
        self.eigenvalues_ = fit["eigenvalues"]
        self.directions_ = fit["directions"].reshape(-1, columns)
        self.direction_sides_ = np.array(fit["direction_sides"])
        self.direction_eigenvalues_ = fit["direction_eigenvalues"]
        self.hebb_ = fit["hebb"]
        self.side_ = fit["side"]
        self.estimated_K_ = fit["estimated_K"]
        self.finding_ = fit["finding"]
        self.weight_ = self.weight if callable(self.weight) else fit["weight"]
        self.K_ = self._n_features_out = len(fit["biases"])
        self.weights_ = fit["weights"].reshape(-1, columns)
        self.biases_ = fit["biases"]
        self.gain_ = fit["gain"]
        self.offset_ = fit["offset"]
        return self

    def _checked(self, X: ArrayLike) -> Floats:
        check_is_fitted(self, "weights_")
        inputs: Floats = validate_data(self, X, reset=False, **_DOUBLE_ROWS)
        return inputs

    def _outputs(self, X: ArrayLike) -> Floats:
        inputs = self._checked(X)
        student = make_experiment("simulate", self._student_keys)
        return _core.predict(student, self.weights_, self.biases_, self.gain_, self.offset_, inputs)

    def transform(self, X: ArrayLike) -> Floats:
        """The centred inputs' projections on `directions_`."""
        projections: Floats = (self._checked(X) - self.mean_) @ self.directions_.T
        return projections


class CommitteeRegressor(base.RegressorMixin, _Committee):
    """Finds K directions from the eigenvectors of C = <F(y) x x^T>, then fits a committee in their span.

    Parameters
    ----------
    K : hidden units. None: as many as the eigenvalues show, or else 1.
    activation : h, a formula or a callable [erf(x)].
    weight : F, of the label with mean 0 and variance 1. "x" gives the principal Hessian directions.
        None or "optimal": whichever of x^2 and tanh(x) shows more units in these data.
    whiten : whether to whiten the inputs, which are centred in any case.
    side : "smallest" or "largest" keeps to that end of the spectrum. None or "both": outliers from both.
    shuffles : of the weights among the examples, to find the bulk's reach. 0 assumes Gaussian inputs.
    seed, threads, progress : as in `rhochi.simulate`.

    Attributes
    ----------
    mean_, whitening_ : `(X - mean_) @ whitening_.T` has the unit matrix as its covariance.
    weight_ : the F that was given or chosen.
    eigenvalues_ : of C, ascending. With shuffles, C is damped along rare and heavy-tailed directions.
    side_ : the end that was named, or the one where eigenvalues stand out more, the Hebb vector's apart.
    directions_ : K eigenvectors as rows: those at `side_` first, and at each end the outermost first.
    direction_sides_, direction_eigenvalues_ : each row's end of the spectrum, and its eigenvalue.
    hebb_ : the Hebb vector, which like `directions_` acts on the centred inputs.
    estimated_K_, finding_ : the K that the eigenvalues show, or None; and that as a sentence.
    K_, weights_, biases_, gain_, offset_ : the committee, whose output is
        `offset_ + gain_ * h(X @ weights_.T + biases_).sum(axis=1) / sqrt(K_)`.
    """

    _task = "regression"

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Both stages use all the examples."""
        inputs, labels = validate_data(self, X, y, y_numeric=True, ensure_min_samples=2, **_DOUBLE_ROWS)
        return self._fit(inputs, np.ascontiguousarray(labels, dtype=np.float64))

    def predict(self, X: ArrayLike) -> Floats:
        """The committee's output."""
        return self._outputs(X)


class CommitteeClassifier(base.ClassifierMixin, _Committee):
    """CommitteeRegressor's twin for two classes, with the paper's h = sign(x) and F(x, y) as defaults.

    F's x is -1 for `classes_[0]` and 1 for `classes_[1]`, and its y is the running Hebb field.
    """

    _task = "classification"

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Both stages use all the examples."""
        inputs, labels = validate_data(self, X, y, ensure_min_samples=2, **_DOUBLE_ROWS)
        check_classification_targets(labels)
        classes, indices = np.unique(labels, return_inverse=True)
        if len(classes) != 2:
            raise InputError(f"Only binary classification is supported, but y has {len(classes)} class(es)")
        self.classes_ = classes
        return self._fit(inputs, 2.0 * indices - 1)

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The committee's vote. A tie goes to `classes_[0]`."""
        is_second = self._outputs(X) > 0
        labels: NDArray[Any] = self.classes_[is_second.astype(int)]
        return labels

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags
