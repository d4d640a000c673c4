"""Replica predictions and simulations of spectral learning, for any teacher of K fields.

The functions are the command line's commands, and their keywords are its flags:

    rhochi.threshold(K=3, activation=numpy.tanh, weight=lambda x: x * x).alpha_c
    rhochi.threshold(link=lambda y1, y2: y1 * y2, weight="optimal").alpha_c

CommitteeRegressor and CommitteeClassifier run the algorithm on your own arrays, and need scikit-learn.
"""

import atexit
from typing import TYPE_CHECKING

try:
    from ._core import version as __version__
except ImportError as error:
    raise ImportError(
        f"rhochi's compiled part does not load: {error}. Install the package with pip. Unless it comes "
        "from a wheel, it needs the libraries that it was built with: GSL, fmt, muparser, MPFR and toml++"
    ) from error

from ._commands import compare, figure, merge, plot, simulate, spectrum, theory, threshold
from ._errors import ComputeError, ConvergenceWarning, InputError, RhochiWarning
from ._functions import Function
from ._joint_results import ComparisonScan, Plot, SimulationScan
from ._results import Comparison, FiniteTheory, Outlier, Simulation, Spectrum, Theory, Threshold, Thresholds
from ._scan_results import Minimum, TheoryScan, ThresholdScan
from ._shutdown import end_other_threads_calls as _end_other_threads_calls
from ._table import Table

atexit.register(_end_other_threads_calls)

if TYPE_CHECKING:
    from .estimator import CommitteeClassifier as CommitteeClassifier
    from .estimator import CommitteeRegressor as CommitteeRegressor
else:

    def __getattr__(name: str) -> type:
        if name not in ("CommitteeClassifier", "CommitteeRegressor"):
            raise AttributeError(f"module 'rhochi' has no attribute {name!r}")
        from . import estimator  # only now, since scikit-learn is optional and slow to import

        return getattr(estimator, name)


__all__ = [
    "Comparison",
    "ComparisonScan",
    "ComputeError",
    "ConvergenceWarning",
    "Function",
    "FiniteTheory",
    "InputError",
    "Minimum",
    "Outlier",
    "Plot",
    "RhochiWarning",
    "Simulation",
    "SimulationScan",
    "Spectrum",
    "Table",
    "Theory",
    "TheoryScan",
    "Threshold",
    "ThresholdScan",
    "Thresholds",
    "__version__",
    "compare",
    "figure",
    "merge",
    "plot",
    "simulate",
    "spectrum",
    "theory",
    "threshold",
]
