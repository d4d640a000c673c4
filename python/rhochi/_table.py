"""Named columns of NumPy arrays."""

from collections.abc import KeysView, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

_SHOWN_ROWS = 60


def _as_array(cells: list[Any]) -> NDArray[Any]:
    if any(isinstance(cell, str) for cell in cells):
        return np.array([cell or "" for cell in cells], dtype=str)
    return np.array([np.nan if cell is None else cell for cell in cells])


class Table:
    """The columns of the command line's CSV, as `table.rho` or `table["rho"]`. A missing number is NaN."""

    def __init__(self, cells: Mapping[str, list[Any]], text: str) -> None:
        self._columns = {name: _as_array(column) for name, column in cells.items()}
        self._text = text
        vars(self).update(self._columns)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> NDArray[Any]: ...

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            raise KeyError(f"{name!r} is not one of the columns {', '.join(self._columns)}")
        return self._columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def keys(self) -> KeysView[str]:
        """The columns' names."""
        return self._columns.keys()

    def to_pandas(self) -> "pandas.DataFrame":
        """All columns, with every digit."""
        import pandas

        return pandas.DataFrame(self._columns)

    def __repr__(self) -> str:
        lines = self._text.splitlines()
        rows = len(lines) - 1
        if rows > _SHOWN_ROWS:
            lines[11:-10] = [f"... {rows - 20} more rows; to_pandas() has them all"]
        return "\n".join(lines)
