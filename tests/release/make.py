"""Fills a release's store from its cases.py: python make.py BUILD, where BUILD is that release's build."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from store import Store


def answer(store: Store, program: Path, arguments: list[str], core_seconds: float) -> Any:
    """The JSON output, or None if the program gives no answer in time."""
    done = subprocess.run(
        [program, *arguments, "--format", "json"],
        capture_output=True,
        cwd=store.path,
        preexec_fn=lambda: signal.setitimer(signal.ITIMER_PROF, core_seconds),
    )
    if done.returncode != 0:
        return None
    output = json.loads(done.stdout)
    if "density" in output:  # its points are the program's choice, so one is kept, for its keys
        output["density"] = output["density"][:1]
    return output


def make_results(store: Store, program: Path) -> None:
    cases = store.cases
    chosen = cases["CHOSEN"].strip().splitlines()
    lines = {}
    for group, limit in (chosen, cases["CHOSEN_LIMIT"]), (cases["drawn_commands"](), cases["DRAWN_LIMIT"]):
        for arguments in map(shlex.split, group):
            if output := answer(store, program, arguments, limit):
                lines[shlex.join(arguments)] = output
            else:
                print("left out:", shlex.join(arguments))
    records = [{"command": command, "output": output} for command, output in lines.items()]
    text = "".join(json.dumps(record, separators=(",", ":")) + "\n" for record in records)
    (store.path / "results.jsonl").write_text(text)


def make_folders(store: Store, build: Path) -> None:
    shutil.rmtree(store.folders, ignore_errors=True)
    for arguments in map(shlex.split, store.cases["FOLDERS"].strip().splitlines()):
        subprocess.run([build / "rhochi", *arguments], cwd=store.path, check=True, stdout=subprocess.DEVNULL)
    script = [sys.executable, "-c", store.cases["CALLABLE_FOLDERS"]]
    subprocess.run(script, cwd=store.path, check=True, env=os.environ | {"PYTHONPATH": str(build / "python")})
    for pattern in (".lock", "*.pdf", "*.svg", "*.png"):
        for file in store.folders.rglob(pattern):
            file.unlink()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    build = Path(sys.argv[1]).resolve()
    version = subprocess.check_output([build / "rhochi", "--version"], text=True)
    store = Store(re.findall(r"\d+\.\d+", version)[0])
    make_folders(store, build)
    make_results(store, build / "rhochi")
