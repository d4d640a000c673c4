"""OpenMP's variables, ulimit, and an exit while rhochi is at work."""

import os
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="affinity masks and ulimit -v are Linux's")


def started_with(variable, cores, script):
    """A script that starts `script` as taskset would, with an OpenMP variable set."""
    return f"""
import os, sys
os.sched_setaffinity(0, {cores})
os.environ.update([{variable!r}.split("=")])
os.execv(sys.executable, [sys.executable, "-c", {script!r}])
"""


@pytest.fixture
def cores():
    allowed = os.sched_getaffinity(0)
    if len(allowed) < 2:
        pytest.skip("pinning to one core would not show")
    return allowed


@pytest.mark.parametrize("variable", ["OMP_PLACES=threads", "OMP_PROC_BIND=true", "GOMP_CPU_AFFINITY=0-1023"])
def test_an_import_leaves_the_cores_that_python_was_started_with(python, cores, variable):
    for granted in cores, cores - {min(cores)}, {min(cores)}:
        python(
            started_with(variable, granted, f"import os, rhochi; assert os.sched_getaffinity(0) == {granted}")
        )


def test_threads_get_all_cores_after_scikit_learn_but_heed_the_users_own_binding(python, cores):
    script = f"""
import os, rhochi, sklearn.linear_model

def cores_of_a_trial():
    seen = set()
    weight = rhochi.Function(lambda x: (seen.update(os.sched_getaffinity(0)), x * x)[1], vectorised=True)
    rhochi.simulate(K=2, weight=weight, alpha=5, N=20, trials=1, threads=2, second_stage="none")
    return seen

assert cores_of_a_trial() == {cores}
os.sched_setaffinity(0, {{{min(cores)}}})
assert cores_of_a_trial() == {{{min(cores)}}}
"""
    python(started_with("OMP_PLACES=threads", cores, script))


@pytest.mark.parametrize(
    "words",
    [
        "simulate -K 3 --alpha 10,20 -N 300 --trials 16 --second-stage none",
        "threshold -K 3 --weight x^2-c --scan c=0:1:0.01",
    ],
)
def test_more_threads_than_ulimit_holds_give_the_same_table(python, words):
    def table(limits, threads):
        command = f"{limits} exec '{sys.executable}' -m rhochi {words} --threads {threads}"
        return python(
            f"import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'; os.execlp('sh', 'sh', '-c', {command!r})"
        ).stdout

    expected = table("", 1)
    assert table("ulimit -v 1000000;", 64) == table("ulimit -d 500000;", 1000) == expected != ""


@pytest.mark.parametrize(
    "call",
    [
        "rhochi.simulate(K=3, alpha=1e4, N=300, progress=lambda *_: started.set())",
        "started.set(); rhochi.threshold(K=3, scan={'noise': '0:1:0.0001'})",
        "started.set(); rhochi.threshold(K=2)",
        "rhochi.simulate(K=3, alpha=1e4, N=30, weight=lambda x: (started.set(), x * x)[1])",
        "rhochi.threshold(K=3, weight=rhochi.Function(slow, [0], vectorised=False))",
    ],
)
def test_python_may_exit_while_a_daemon_thread_is_inside(python, call):
    done = python(f"""
import atexit, threading, time
atexit.register(lambda: print(rhochi.threshold(K=3).status))  # runs after rhochi's own handler
import rhochi

class SlowExit:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)  # long enough for the thread to want the GIL of a dying interpreter

def slow(x):
    started.set()
    time.sleep(0.05)
    return x * x

def work():
    while True:
        {call}

started = threading.Event()
threading.Thread(target=work, daemon=True).start()
started.wait()
time.sleep(0.3)
rhochi.slow_exit = SlowExit()
""")
    assert (done.stdout, done.stderr) == ("ok\n", "")
