"""Speed against another installation, such as release 0.1.0, which takes turns with this one.

python benchmarks/since_release.py OTHER/bin/python
"""

import subprocess
import sys
import tempfile
import time

import numpy as np

from reporting import table

STUDIES = "import importlib.metadata as m; print(*sorted(m.entry_points(group='simverdict.studies').names))"
TIMER = """
import sys, time
import simverdict as sv, simverdict_models
for name in sys.stdin:
    began = time.perf_counter()
    sv.replicate(getattr(simverdict_models, name.strip()), n=100, workers=1)
    print(time.perf_counter() - began, flush=True)
"""


def replications(pythons: list[str]) -> None:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    timers = [subprocess.Popen([python, "-c", TIMER], **pipes) for python in pythons]

    def seconds(timer: subprocess.Popen, model: str) -> float:
        print(model, file=timer.stdin, flush=True)
        return float(timer.stdout.readline())

    rows = []
    for model in ("inspection", "inventory"):
        other, ours = np.array([[seconds(timer, model) for timer in timers] for _ in range(31)]).T
        rows.append([f"`{model}`", f"{np.median(other / ours):.2f}×"])
    table(["A replication of", "Speed over the other"], rows)
    for timer in timers:
        timer.communicate()


def studies(pythons: list[str]) -> None:
    """As a user runs them: from the command line, start-up included, with the default workers."""

    def seconds(python: str, study: str) -> float:
        began = time.perf_counter()
        command = [python, "-m", "simverdict", "study", study]
        subprocess.run(command, cwd=tempfile.gettempdir(), capture_output=True, check=True)
        return time.perf_counter() - began

    known = subprocess.check_output([pythons[0], "-c", STUDIES], cwd=tempfile.gettempdir(), text=True)
    names = [name for name in known.split() if name != "job-shop"]
    times = {name: [seconds(python, name) for python in pythons] for name in names}
    times["all"] = np.sum(list(times.values()), axis=0)
    rows = (
        [name, f"{other:.1f}", f"{ours:.1f}", f"{ours / other:.0%}"] for name, (other, ours) in times.items()
    )
    table(["Study", "The other (s)", "This (s)", "Share"], rows)


if __name__ == "__main__":
    replications([sys.argv[1], sys.executable])
    studies([sys.argv[1], sys.executable])
