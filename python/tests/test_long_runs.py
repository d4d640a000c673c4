"""Threads, progress and Ctrl-C."""

import threading
import time

import numpy as np
import pytest

import rhochi

ENDLESS = {"K": 3, "alpha": 1e6, "N": 200, "trials": 4, "threads": 2}


@pytest.mark.parametrize(
    "call",
    [
        f"simulate(**{ENDLESS})",
        f"simulate(**{ENDLESS}, activation=math.erf)",
        "theory(K=7, alpha='1:100000:1', task='classification')",
    ],
)
def test_ctrl_c_stops_a_run(call, python):
    # The signal comes from a Python thread, which could not run if the call held the GIL.
    script = f"""
import math, os, signal, threading, time, rhochi
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
start = time.process_time()
try:
    rhochi.{call}
except KeyboardInterrupt:
    print(time.process_time() - start, rhochi.threshold(K=3).status)
"""
    seconds, status = python(script).stdout.split()
    assert float(seconds) < 0.5 * 2 + 2  # two busy threads until the signal, then under 2 s of work
    assert status == "ok"


def test_calls_from_several_threads(python):
    # mu2 calls h under the parser's mutex, and the optimal weight calls it under a once-flag on a worker.
    script = """
import concurrent.futures, math, rhochi
def work(i):
    weight = "optimal" if i % 2 else "x^2 - mu2"
    keys = dict(K=2, alpha=20, N=20, trials=3, threads=3, second_stage="none")
    return rhochi.simulate(activation=math.erf, weight=weight, **keys).rho[0]
with concurrent.futures.ThreadPoolExecutor(4) as pool:
    print(list(pool.map(work, range(8))) == [work(0), work(1)] * 4)
"""
    assert python(script).stdout == "True\n"


def test_an_exception_on_a_worker_thread_reaches_the_caller():
    def weight(x):
        if threading.current_thread() is not threading.main_thread():
            raise LookupError("on a worker")
        return x * x

    with pytest.raises(LookupError, match="on a worker"):
        rhochi.simulate(**ENDLESS, weight=weight)


def test_progress_rises_to_one():
    seen = []
    rhochi.simulate(K=3, alpha=20, N=100, progress=lambda *news: seen.append(news))
    assert seen[-1] == ("trials", 1)
    assert np.all(np.diff([fraction for _, fraction in seen]) >= 0)


def test_an_exception_from_progress_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        rhochi.simulate(**ENDLESS, progress=lambda stage, fraction: 1 / 0)


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False), (None, False)])
def test_the_bar_is_drawn_on_request_and_erased(progress, shown, capsys):
    def slow(x):
        time.sleep(0.1 * (threading.current_thread() is not threading.main_thread()))
        return x * x

    rhochi.simulate(K=2, alpha=5, N=10, trials=6, threads=1, weight=slow, progress=progress)
    printed = capsys.readouterr().err
    assert ("trials [#" in printed and printed.endswith(" \r")) if shown else printed == ""
