"""Python's floats and its math module raise where a formula gives inf or NaN. This evaluates as a formula.

The theory looks at h and F far out and at the ends of their ranges. A guess there could hide that F is
unbounded, so the user's own code is run again, on NumPy's floats and with a math module that does not raise.
"""

import functools
import math
import types
from collections.abc import Callable
from typing import Any

import numpy as np

_NUMPY_NAMES = {
    **{f"a{name}": f"arc{name}" for name in ("sin", "cos", "tanh", "cosh")},
    "pow": "power",
}


def _without_raising(function: Callable[..., Any]) -> Callable[..., Any]:
    twin = getattr(np, _NUMPY_NAMES.get(function.__name__, function.__name__), None)

    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            value = function(*arguments, **keywords)
        except (ArithmeticError, ValueError):
            if function is math.log and len(arguments) == 2:
                return np.log(arguments[0]) / np.log(arguments[1])
            if function in (math.gamma, math.lgamma):
                return np.float64(math.inf)
            if not isinstance(twin, np.ufunc):
                raise
            return twin(*arguments)
        rounds = function in (math.floor, math.ceil, math.trunc) and abs(value) > 2**53
        return np.float64(value) if isinstance(value, float) or rounds else value

    return call


_FUNCTIONS = {f: _without_raising(f) for f in vars(math).values() if isinstance(f, types.BuiltinFunctionType)}
_MATH = types.SimpleNamespace(
    **{name: _FUNCTIONS.get(value, value) for name, value in vars(math).items() if not name.startswith("_")}
)


def _names_in(code: types.CodeType) -> set[str]:
    inner = (_names_in(item) for item in code.co_consts if isinstance(item, types.CodeType))
    return set(code.co_names).union(*inner)


def _copy(function: types.FunctionType, copies: dict[int, Any]) -> types.FunctionType:
    scope = dict(function.__globals__)
    cells = tuple(types.CellType() for _ in function.__closure__ or ())
    copy = copies[id(function)] = types.FunctionType(function.__code__, scope, closure=cells)
    for name in _names_in(function.__code__) & scope.keys():
        scope[name] = _replace_math(scope[name], copies)
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        if original != types.CellType():  # an empty cell has no contents to read
            cell.cell_contents = _replace_math(original.cell_contents, copies)
    copy.__defaults__ = tuple(_replace_math(value, copies) for value in function.__defaults__ or ())
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _replace_math(value: Any, copies: dict[int, Any]) -> Any:
    if value is math:
        return _MATH
    if isinstance(value, types.BuiltinFunctionType):
        return _FUNCTIONS.get(value, value)
    if isinstance(value, types.FunctionType):
        return copies.get(id(value)) or _copy(value, copies)
    if isinstance(value, types.MethodType):
        return types.MethodType(_replace_math(value.__func__, copies), value.__self__)
    if isinstance(value, functools.partial):
        return functools.partial(_replace_math(value.func, copies), *value.args, **value.keywords)
    if isinstance(value, np.vectorize):
        return np.vectorize(_replace_math(value.pyfunc, copies), otypes=[float], excluded=value.excluded)
    return value


def with_ieee_math(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of `function`, and of the functions that it names, in which `math` gives inf and NaN."""
    if isinstance(method := function.__call__, types.MethodType):  # type: ignore[operator]
        function = method
    copy: Callable[..., Any] = _replace_math(function, {})
    return copy


def beyond_overflow(function: Callable[..., float], arguments: tuple[float, ...]) -> float:
    """For an overflow out of the copy's reach: infinite if the function grows on the way there, else NaN."""
    values: list[float] = []
    while len(values) < 3 and max(map(abs, arguments)) > 1:
        step = 2 if values or max(map(abs, arguments)) < 1e6 else 1e3
        arguments = tuple(argument / step for argument in arguments)
        try:
            values.append(function(*arguments))
        except OverflowError:
            values.clear()
    if len(values) < 3:
        return math.nan
    last, earlier = values[0] - values[1], values[1] - values[2]
    grows = last * earlier > 0 and abs(last) > max(0.9 * abs(earlier), 1e-6 * abs(values[0]))
    return math.copysign(math.inf, last) if grows else math.nan
