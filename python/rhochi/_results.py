"""What the commands return. Names are those of the command line's JSON; arrays are its columns."""

from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _plots
from ._finite_plots import draw_sizes
from ._functions import Floats
from ._panels import draw_figure
from ._spectrum_plot import draw_spectrum
from ._table import Columns, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Counts: TypeAlias = NDArray[np.int64]
Words: TypeAlias = NDArray[np.str_]
Status: TypeAlias = Literal["ok", "no_signal", "unbounded_weight", "not_converged"]
Measured: TypeAlias = Literal["rho", "r", "eps_g", "outlier"]

_TABLES = (
    "thresholds",
    "each_trial",
    "baseline",
    "density",
    "points",
    "curve",
    "large_k_curve",
    "finite_curves",
)
_AXIS_KEYS = frozenset(["load-axis", "overlap-axis", "log", "linear", "x-range", "y-range"])
_LISTS = {
    "transitions": float,
    "transitions_error": float,
    "onsets": float,
    "onsets_error": float,
    "multiplicities": np.int64,
}
_ARRAYS = _LISTS | {"eigenvalues": float}


class Outlier(TypedDict):
    """An eigenvalue outside the bulk, or `multiplicity` equal ones."""

    eigenvalue: float
    eigenvalue_error: float
    overlap: float  #: of an eigenvector with the whole teacher space
    overlap_error: float
    multiplicity: int
    direction: Floats | None  #: a unit vector in the teacher's orthonormal fields
    direction_error: float | None
    sector: NotRequired[Literal["difference", "mean"]]


def _outliers(listed: list[Any]) -> list[Outlier]:
    return [each | {"direction": each["direction"] and np.array(each["direction"])} for each in listed]


class Result(Columns):
    """Prints as the command line's table, with only the digits that the errors support."""

    experiment: dict[str, Any]  #: every key in force, with the defaults and the version
    remarks: list[str]  #: the sentences below the table

    def __init__(self, parts: dict[str, Any]) -> None:
        super().__init__(*parts["table"])
        self.remarks = parts["remarks"]
        self._figure = parts["figure"]
        members = {name: value for name, value in parts["document"].items() if name != "rows"}
        members |= {
            name: np.array(members[name], dtype=kind) for name, kind in _ARRAYS.items() if name in members
        }
        members |= {name: Table(*parts[name]) for name in _TABLES if name in parts}
        vars(self).update(members)

    @property
    def _has_styled_axes(self) -> bool:
        """Then `plot` draws the folder's own figure, so that all results of one style share their units."""
        return self._figure is not None and not _AXIS_KEYS.isdisjoint(self.experiment)

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *([""] if self.remarks else []), *self.remarks])


class _Onset(Result):
    status: Status
    message: str | None  #: unless the status is ok: why, and what to try
    alpha_c: float | None
    alpha_c_error: float | None
    side: Literal["smallest", "largest"] | None
    transitions: Floats  #: every load at which rho leaves or rejoins zero
    transitions_error: Floats
    onsets: Floats  #: the distinct loads at which outliers first leave the bulk, ascending
    onsets_error: Floats
    multiplicities: Counts  #: how many do so at each
    directions: int | None  #: the number of eigenvectors that rho is taken over
    alpha_c_bound: float | None  #: with the optimal weight: what a better algorithm could reach
    alpha_c_bound_error: float | None
    bound_is_of_mean_direction: bool  #: which is learnt at any load; the bound is then not printed or drawn
    tolerance: float

    def __init__(self, parts: dict[str, Any]) -> None:
        unbounded = {"alpha_c_bound": None, "alpha_c_bound_error": None, "bound_is_of_mean_direction": False}
        super().__init__(parts | {"document": unbounded | parts["document"]})


class Threshold(_Onset):
    """alpha_c at one K. It is None if no transition was found, and `status` then says why."""

    K: int
    chi: float | None
    chi_error: float | None
    alpha_c_large_k: float | None
    alpha_c_large_k_error: float | None

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Marks the transitions on an axis of alpha."""
        return _plots.draw_transitions(ax, self.transitions, True, style)


class Thresholds(Result):
    """alpha_c against K."""

    K: Counts
    status: Words
    alpha_c: Floats
    alpha_c_error: Floats
    alpha_c_large_k: Floats
    alpha_c_large_k_error: Floats
    side: Words
    chi: Floats
    chi_error: Floats
    transitions: list[Floats]
    transitions_error: list[Floats]
    onsets: list[Floats]
    onsets_error: list[Floats]
    multiplicities: list[Counts]
    directions: Counts
    alpha_c_bound: Floats
    alpha_c_bound_error: Floats
    bound_is_of_mean_direction: NDArray[np.bool_]

    def __init__(self, parts: dict[str, Any]) -> None:
        rows = parts["document"].get("rows", [parts["document"]])
        super().__init__(parts | {"document": {"experiment": parts["document"]["experiment"]}})
        for name, kind in _LISTS.items():
            setattr(self, name, [np.array(row[name], dtype=kind) for row in rows])
        self.bound_is_of_mean_direction = np.array(
            [row.get("bound_is_of_mean_direction", False) for row in rows]
        )

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """alpha_c against K, with the large-K formula where it holds."""
        if self._has_styled_axes:
            return draw_figure(self._figure, ax, None, style)
        bounds = np.where(self.bound_is_of_mean_direction, np.nan, self.alpha_c_bound)
        return _plots.draw_thresholds(ax, self, bounds, not self.experiment["large-k"], style)


class Theory(_Onset):
    """The curves for N -> infinity. Each `_error` is an estimated bound."""

    alpha: Floats
    rho: Floats
    rho_error: Floats
    chi: Floats
    chi_error: Floats
    r: Floats
    r_error: Floats
    eps_g: Floats
    eps_g_error: Floats
    outlier: Floats
    outlier_error: Floats
    bulk_edge: Floats
    bulk_edge_error: Floats
    converged: NDArray[np.bool_]
    outliers: list[list[Outlier] | None]  #: at each load; None where the theory does not know them

    def __init__(self, parts: dict[str, Any]) -> None:
        super().__init__(parts)
        # The columns, not the document's values at alpha_c.
        self.chi, self.chi_error = self["chi"], self["chi_error"]
        self.outliers = [row["outliers"] and _outliers(row["outliers"]) for row in parts["document"]["rows"]]

    def plot(
        self, ax: "Axes | None" = None, quantity: Measured | Literal["chi", "bulk_edge"] = "rho", **style: Any
    ) -> "Axes":
        """A line through the computed loads, which are marked if they are few, and one for each outlier."""
        if self._has_styled_axes:
            return draw_figure(self._figure, ax, quantity, style)
        label = _plots.LARGE_K if self.experiment["large-k"] else "theory"
        onsets = np.repeat(self.onsets, self.multiplicities)
        return _plots.draw_curve(ax, self, quantity, self.transitions, onsets, {"label": label} | style)


class FiniteTheory(_Onset):
    """What a trial measures, one row for each (N, alpha)."""

    N: Counts
    alpha: Floats
    rho: Floats  #: the mean of a trial
    rho_error: Floats  #: of the approximation
    rho_scatter: Floats  #: the standard deviation of one trial
    rho_limit: Floats  #: as N grows
    rho_limit_error: Floats
    remark: Words  #: why there is no rho

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """A line for each N."""
        if self._has_styled_axes:
            return draw_figure(self._figure, ax, None, style)
        return draw_sizes(ax, self, style)


class Simulation(Result):
    """Means over the trials, one row for each (N, alpha). Each `_se` is a standard error."""

    N: Counts
    alpha: Floats
    alpha_total: Floats
    trials: Counts
    rho: Floats
    rho_se: Floats
    r: Floats
    r_se: Floats
    eps_g: Floats
    eps_g_se: Floats
    outlier: Floats
    outlier_se: Floats
    each_trial: Table
    baseline: Table | None = None

    def plot(self, ax: "Axes | None" = None, quantity: Measured = "rho", **style: Any) -> "Axes":
        """Points with error bars for each N. eps_g stands at alpha_total."""
        if self._has_styled_axes:
            return draw_figure(self._figure, ax, quantity, style)
        return _plots.draw_points(ax, self, self.baseline, quantity, self.experiment.get("label"), style)


class Spectrum(Result):
    """One row for each band, atom and outlier. The sample and what it shows are None without N."""

    feature: Words
    eigenvalue: Floats
    eigenvalue_error: Floats
    lower: Floats
    lower_error: Floats
    upper: Floats
    upper_error: Floats
    mass: Floats
    sector: Words
    multiplicity: Floats
    rho: Floats
    rho_error: Floats
    status: Status
    message: str | None
    direction: list[Floats | None]
    direction_error: Floats
    outliers: list[Outlier]
    density: Table  #: eigenvalue, density, density_error, width (the quadrature's weight) and band
    eigenvalues: Floats | None = None
    estimated_K: int | None = None
    clear_eigenvalues: int | None = None
    clear_side: Literal["smallest", "largest"] | None = None
    clear_limit: float | None = None
    finding: str | None = None

    def __init__(self, parts: dict[str, Any]) -> None:
        super().__init__(parts)
        self.outliers = _outliers(parts["document"]["outliers"])
        self.direction = [
            row["direction"] and np.array(row["direction"]) for row in parts["document"]["rows"]
        ]

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """The density with its outliers and atoms, over the sample's histogram."""
        if self._has_styled_axes:
            return draw_figure(self._figure, ax, None, style)
        sample = np.empty(0) if self.eigenvalues is None else self.eigenvalues
        clear = sample[:: 1 if self.clear_side == "smallest" else -1][: self.clear_eigenvalues]
        return draw_spectrum(ax, self, self.density, self.eigenvalues, clear, style)


class Comparison(Result):
    """The verdict, and one row of residuals for each quantity and point."""

    verdict: Literal["agrees", "disagrees", "inconclusive"]
    message: str
    diagnosis: list[str]  #: slips that would explain a disagreement
    notes: list[str]
    alpha_c: float | None
    alpha_c_error: float | None
    transitions: Floats
    onsets: Floats
    multiplicities: Counts
    quantity: Words
    alpha: Floats
    N: Floats  #: infinite in a row that is extrapolated
    extrapolated: NDArray[np.bool_]
    simulation: Floats
    simulation_se: Floats
    theory: Floats
    residual: Floats
    allowance: Floats
    limit: Floats
    finding: Words
    remark: Words
    points: Table  #: the simulation, one row for each (N, alpha)
    curve: Table  #: the theory on a grid for drawing, to a tolerance of 1e-5
    finite_curves: Table | None = None  #: rho at each N, on grids for drawing
    large_k_curve: Table | None = None
    baseline: Table | None = None

    def __init__(self, parts: dict[str, Any]) -> None:
        super().__init__(parts | {"document": parts["document"] | parts["threshold"]})

    def plot(self, ax: "Axes | None" = None, quantity: Measured = "rho", **style: Any) -> "Axes":
        """The theory as a line, and the simulation as points, to which `style` applies."""
        if self._has_styled_axes:
            return draw_figure(self._figure, ax, quantity, style)
        ax = _plots.draw_theory_behind(
            ax,
            self.points,
            self.curve,
            self.large_k_curve,
            quantity,
            self.transitions,
            np.repeat(self.onsets, self.multiplicities),
        )
        label = self.experiment.get("label")
        return _plots.draw_points(
            ax, self.points, self.baseline, quantity, label, style, self.curve, self.finite_curves
        )
