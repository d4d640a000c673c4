"""Results on a matplotlib axis. Only the axis is touched: no global settings, and no figure is shown."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from ._branch_plots import branches, draw_branch_lines, draw_branch_points
from ._drawing import Style, add_legend, joined, joined_overlaps, labelled_axes, styled
from ._errors import InputError
from ._finite_plots import draw_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._functions import Floats
    from ._table import Columns

LARGE_K = "theory, large $K$"
_SYMBOLS = {
    "rho": r"$\rho$",
    "r": "$r$",
    "eps_g": r"$\varepsilon_\mathrm{g}$",
    "chi": r"$\chi$",
    "outlier": "outlier",
    "bulk_edge": "bulk edge",
}
_MARKERS = "os^Dv<>p"  # they tell the sizes apart in grey
_FEW_LOADS = 25


def _values(table: Columns, quantity: str) -> Floats:
    choices = [name for name in _SYMBOLS if name in table and np.isfinite(table[name]).any()]
    if quantity not in choices:
        raise InputError(f"quantity = {quantity!r}: this result can draw {', '.join(choices) or 'nothing'}")
    return table[quantity]


def draw_transitions(ax: Axes | None, transitions: Floats, names_first: bool, style: Style) -> Axes:
    ax = labelled_axes(ax, r"$\alpha$")
    for load in transitions:
        ax.axvline(load, **styled(style, color="0.5", linestyle=":", linewidth=1, zorder=1))
    if names_first and transitions.size and not any(text.get_gid() == "alpha_c" for text in ax.texts):
        ax.annotate(
            r"$\alpha_\mathrm{c}$",
            (transitions[0], 1),
            xytext=(0, 4),
            xycoords=ax.get_xaxis_transform(),
            textcoords="offset points",
            horizontalalignment="center",
            gid="alpha_c",
        )
    return ax


def draw_curve(
    ax: Axes | None,
    curve: Columns,
    quantity: str,
    transitions: Floats,
    onsets: Floats,
    style: Style,
    start: float = 0,
) -> Axes:
    """Leaves out the loads below `start`. `onsets` has one load for each eigenvector."""
    loads, rows = np.unique(curve["alpha"], return_index=True)
    loads, rows = loads[loads >= start], rows[loads >= start]
    values = _values(curve, quantity)[rows]
    inside = (loads[0] < transitions) & (transitions < loads[-1])
    x, y = joined_overlaps(loads, values, transitions) if quantity == "rho" else joined(loads, values)
    if loads.size < _FEW_LOADS:
        style = styled(style, marker=".", markevery=np.searchsorted(x, loads).tolist())
    ax = labelled_axes(ax, r"$\alpha$", _SYMBOLS[quantity])
    if branches(curve, quantity):  # which take the colours
        style = styled(style, color="black")
    (line,) = ax.plot(x, y, **styled(style))
    draw_branch_lines(ax, curve, rows, quantity, onsets)
    return add_legend(
        draw_transitions(ax, transitions[inside], bool(inside[:1].any()), {"color": line.get_color()})
    )


def draw_points(
    ax: Axes | None,
    points: Columns,
    baseline: Columns | None,
    quantity: str,
    label: str | None,
    style: Style,
    curve: Columns | None = None,
    finite: Columns | None = None,
) -> Axes:
    values = _values(points, quantity)
    ax = labelled_axes(ax, r"$\alpha$", _SYMBOLS[quantity])
    counts_both_stages = quantity == "eps_g" and np.isfinite(points["alpha_total"]).all()
    loads = points["alpha_total" if counts_both_stages else "alpha"]
    style = styled(style, linestyle="none", markersize=4, fillstyle="none", elinewidth=0.8, capsize=1.5)
    if branches(points, quantity):
        style = styled(style, color="black")
    label = style.pop("label", label and label.replace("$", r"\$"))
    sizes = np.nan_to_num(points["N"])
    for size, marker in zip(np.unique(sizes), itertools.cycle(_MARKERS)):
        rows = sizes == size
        name = ", ".join(filter(None, [label, f"$N = {size:.0f}$" if size else ""])) or "simulation"
        errors = points[f"{quantity}_se"][rows]
        bars = ax.errorbar(loads[rows], values[rows], errors, **styled(style, marker=marker, label=name))
        if finite is not None and quantity == "rho":
            draw_size(ax, finite, size, {"color": bars.lines[0].get_color(), "linewidth": 0.8})
    draw_branch_points(ax, points, quantity, curve)
    if baseline is not None and quantity == "eps_g":
        rule = "on-line Gibbs" if "rate_decay" in baseline else "on-line"
        own: Style = {
            "marker": "x",
            "linestyle": "-",
            "linewidth": 0.7,
            "label": f"{rule}, $N = {baseline['N'][0]}$",
        }
        ax.errorbar(baseline["alpha"], baseline["eps_g"], baseline["eps_g_se"], **(style | own))
    return add_legend(ax)


def draw_theory_behind(
    ax: Axes | None,
    points: Columns,
    curve: Columns,
    large_k: Columns | None,
    quantity: str,
    transitions: Floats,
    onsets: Floats,
) -> Axes | None:
    """The lines that the points are compared with."""
    _values(points, quantity)
    # Towards alpha = 0 the other curves are so steep that they would leave the points no room.
    start = 0 if quantity == "rho" else 0.6 * points["alpha"].min()
    for table, marks, label, dashes in [
        (curve, transitions, "theory", "-"),
        (large_k, np.empty(0), LARGE_K, "--"),
    ]:
        if table is not None and np.isfinite(table[quantity]).any():
            line = {"color": "black", "linewidth": 1.2, "linestyle": dashes, "marker": "", "label": label}
            ax = draw_curve(ax, table, quantity, marks, onsets, line, start)
    return ax


def draw_thresholds(ax: Axes | None, table: Columns, bounds: Floats, exact: bool, style: Style) -> Axes:
    ax = labelled_axes(ax, "$K$", r"$\alpha_\mathrm{c}$")
    order = np.argsort(table["K"])
    units, limit = table["K"][order], table["alpha_c_large_k"][order]
    points = styled(
        style, marker="o", markersize=4, linestyle="none", label="exact" if exact else "large $K$"
    )
    (line,) = ax.plot(units, table["alpha_c"][order], **points)
    if exact and np.isfinite(limit).any():
        ax.plot(units, limit, "--", color=line.get_color(), linewidth=1, label="large $K$")
    if np.isfinite(bounds).any():
        ax.plot(
            units, bounds[order], "s", color=line.get_color(), markersize=4, fillstyle="none", label="bound"
        )
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", integer=True)
    return add_legend(ax)
