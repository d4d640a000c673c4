"""From keyword arguments to an experiment. Values cross as text, so the command line's parser judges them."""

import itertools
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._errors import InputError
from ._functions import Floats
from ._parameters import set_callables

_ENDLESS = 1_000_000  # items, which is past the parser's limit


def _scalar_text(key: str, value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if hasattr(value, "__float__") and np.ndim(value) == 0 and not np.iscomplexobj(value):
        return repr(float(value))
    raise InputError(f"{key}: a value of type {type(value).__name__} cannot be used here")


def is_list(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0
    )


def _range_text(key: str, value: Any) -> str:
    """From (low, high), where None is an open end, or from such pairs by quantity."""
    if isinstance(value, Mapping) and key == "y-range":
        return ",".join(f"{name}={_range_text(key, ends)}" for name, ends in value.items())
    if not is_list(value):
        return _scalar_text(key, value)
    ends = list(itertools.islice(value, 3))
    if len(ends) != 2 or isinstance(value, set | frozenset | Mapping):
        raise InputError(
            f"{key}: give two ends, such as (0, 40)" + ("" if key == "minimise" else " or (None, 40)")
        )
    return ":".join("" if end is None else _scalar_text(key, end) for end in ends)


def _item_texts(key: str, value: Any) -> list[str]:
    items = list(itertools.islice(value, _ENDLESS)) if is_list(value) else [value]
    if len(items) == _ENDLESS:
        raise InputError(f"{key}: the list is endless or too long")
    return [_scalar_text(key, item) for item in items]


def _text(key: str, value: Any) -> str:
    if not is_list(value):
        return _scalar_text(key, value)
    if key in ("x-range", "y-range"):
        return _range_text(key, value)
    if key not in (
        "K",
        "N",
        "finite-N",
        "alpha",
        "baseline-alpha",
        "trials",
        "output-weights",
        "log",
        "linear",
        "quantities",
    ):
        raise InputError(f"{key} takes one value, not a {type(value).__name__}")
    if isinstance(value, set | frozenset | Mapping) and key == "output-weights":
        raise InputError(f"{key}: a {type(value).__name__} has no order or repeats; give a list")
    return ",".join(_item_texts(key, value))


def _texts(key: str, value: Any) -> list[str]:
    """One for each time that the flag would be given."""
    if key in ("set", "scan") and isinstance(value, Mapping):
        return [f"{name}={','.join(_item_texts(f'{key} {name}', items))}" for name, items in value.items()]
    if key == "minimise" and isinstance(value, Mapping):
        if len(value) != 1:
            raise InputError("minimise takes one name and its range, such as {'c': (0, 1)}")
        return [f"{name}={_range_text(key, ends)}" for name, ends in value.items()]
    if key in ("labels", "folders") and isinstance(value, set | frozenset | Mapping):
        raise InputError(f"{key}: give a list, not a {type(value).__name__}")
    return _item_texts(key, value) if key in ("set", "scan", "labels", "folders") else [_text(key, value)]


def _square_matrix(key: str, value: Any) -> Floats:
    try:
        if np.iscomplexobj(value):
            raise TypeError("they are complex")
        matrix = np.ascontiguousarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{key}: it is not a matrix of numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        size = "N" if key == "covariance" else "K"
        raise InputError(f"{key}: the matrix must be {size} x {size}, but its shape is {matrix.shape}")
    return matrix


def _by_key(command: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    served = _core.keys(command).keys() - {"format"}
    given = {}
    for name, value in arguments.items():
        key = _core.find_key(name)
        if key not in served:
            raise InputError(f"{command} does not take {name}. See help(rhochi.{command})")
        if value is not None:
            if key in given:
                raise InputError(f"{key} is given twice")
            given[key] = value
    return given


def make_experiment(
    command: str, arguments: Mapping[str, Any], file: Any = None, start: _core.Experiment | None = None
) -> _core.Experiment:
    """The arguments override the file's keys, as flags do."""
    experiment = start or _core.Experiment()
    given = _by_key(command, arguments)
    if isinstance(file, str | bytes | os.PathLike):
        experiment.load(os.fsencode(file), list(given))
    elif file is not None:
        raise InputError(f"the unnamed argument is an experiment file; name the others, as in {command}(K=3)")
    functions = {key: given.pop(key) for key in ("activation", "weight", "link") if callable(given.get(key))}
    if is_list(given.get("covariance")):
        experiment.set_covariance(_square_matrix("covariance", given.pop("covariance")))
    if is_list(given.get("teacher-overlap")):
        experiment.set_teacher_overlap(_square_matrix("teacher-overlap", given.pop("teacher-overlap")))
    for key, value in given.items():
        for text in _texts(key, value):
            if "\0" in text:
                raise InputError(f"{key}: the text holds a null character")
            experiment.set(key, text.encode(errors="surrogateescape"))
    experiment.settle_flags(command)
    set_callables(experiment, functions)
    return experiment


def _number_or_nan(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _word(cell: Any) -> str:
    if hasattr(cell, "nominal_value") and hasattr(cell, "std_dev"):  # of the package uncertainties
        return f"{float(cell.nominal_value)} +/- {float(cell.std_dev)}"
    return cell if isinstance(cell, str) else "nan"


def _with_index_as_columns(data: Any) -> Any:
    """After groupby("alpha"), pandas keeps alpha in the index."""
    levels = [name for name in getattr(getattr(data, "index", None), "names", ()) if name]
    if not levels:
        return data
    frame = data.to_frame() if data.ndim == 1 else data
    return frame.reset_index([name for name in levels if name not in frame.columns])


def data_columns(data: Any) -> list[tuple[str, Floats, list[str]]]:
    """Name, numbers and words of each column of a mapping, a data frame or a structured array.

    The C++ code judges them as it does a file's.
    """
    data = _with_index_as_columns(data)
    fields = getattr(getattr(data, "dtype", None), "names", None)
    names = list(fields or (data.keys() if hasattr(data, "keys") else ()))
    if not names:
        raise InputError(
            "data must be a file, or named columns such as {'alpha': [10, 20], 'rho': [0.4, 0.9]}"
        )
    arrays = [np.asarray(data[name], dtype=object) for name in names]
    rows = max(values.size for values in arrays)
    columns = []
    for name, values in zip(names, arrays, strict=True):
        if values.ndim > 1:
            raise InputError(f"the data's column {name} has the shape {values.shape}: give one value a row")
        cells = list(values) if values.ndim else [values.item()] * rows
        reals = np.array([_number_or_nan(cell) for cell in cells], dtype=np.float64)
        words = [_word(cell) for cell in cells]
        levels = name if isinstance(name, tuple) else (name,)  # ("rho", "mean") after agg()
        columns.append((" ".join(map(str, levels)).strip(), reals, words))
    return columns
