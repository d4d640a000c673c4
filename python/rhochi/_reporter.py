"""Progress, notes and warnings of a run."""

import inspect
import sys
import time
import warnings
from collections.abc import Callable
from typing import Self, TypeAlias

from ._errors import InputError, RhochiWarning

Progress: TypeAlias = bool | Callable[[str, float], object] | None

_REDRAW_SECONDS = 0.25
_BAR_CELLS = 30


def warn(text: str, category: type[Warning] = RhochiWarning) -> None:
    """Warns from the user's line, however deep in the package we are."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


class Reporter:
    """The C++ code calls `progress`, `note` and `warning` on the thread that started the run."""

    def __init__(self, progress: Progress) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError(f"progress = {progress!r}: it must be True, False or a callable")
        self._callback = progress if callable(progress) else None
        self._shown = _is_watched() if progress is None else progress is True
        self._stage = ""
        self._started = self._drawn = 0.0
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()

    def progress(self, stage: str, fraction: float) -> None:
        if self._callback is not None:
            self._callback(stage, fraction)
        now = time.monotonic()
        if stage != self._stage:
            self._stage, self._started, self._drawn = stage, now, now
        if self._shown and now - self._drawn >= _REDRAW_SECONDS and fraction > 0:
            self._drawn = now
            left = _duration((now - self._started) * (1 - fraction) / fraction)
            line = f"{stage} [{'#' * int(fraction * _BAR_CELLS):.<{_BAR_CELLS}}] {fraction:4.0%}  {left} left"
            self._width = max(self._width, len(line))
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)

    def note(self, text: str) -> None:
        if self._shown:
            self._clear()
            print(f"rhochi: {text}", file=sys.stderr)

    def warning(self, text: str) -> None:
        self._clear()
        warn(text)

    def _clear(self) -> None:
        if self._width:  # with spaces, since a notebook has no code that erases a line
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
        self._width = 0
