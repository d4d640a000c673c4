"""Calls that daemon threads are still making when Python exits.

Python would kill such a thread as it next takes the GIL, which aborts the process from within C++. So they
are ended first, by SystemExit.
"""

import sys
import threading
import time
import traceback

from . import _core

# A callable that takes longer is blocked, and will most likely stay so until the process has gone.
_PATIENCE_SECONDS = 5


def _other_threads_inside() -> list[int]:
    return [
        thread
        for thread, top in sys._current_frames().items()
        if thread != threading.get_ident()
        and any(frame.f_globals.get("__package__") == __package__ for frame, _ in traceback.walk_stack(top))
    ]


def end_other_threads_calls() -> None:
    _core.begin_exit()
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while (threads := _other_threads_inside()) and time.monotonic() < deadline:
        for thread in threads:
            _core.raise_exit_in(thread)  # for those that are in a callable
        time.sleep(0.01)
