"""Faults, the store and the coordinator. Usage: python benchmarks/long_studies.py [PART ...]"""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

import simpy

import simverdict as sv
from reporting import run_parts, trials
from simverdict.execution.backlog import CHUNK_SECONDS
from simverdict_models import inventory, reliability
from speed import typical

LOGGED = """
import time, simverdict as sv
@sv.black_box
def logged(seed):
    time.sleep(0.005)
    with open("finished.txt", "a") as file:
        print(time.time(), file=file)
    return {"x": seed % 1000}
"""


def kills() -> None:
    """Each kill lands at a random moment of a run that resumes from all the earlier ones."""
    rng, lost, count = random.Random(0), [], len(trials(200))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "logged.py").write_text(LOGGED)
        line, kept = [sys.executable, "-m", "simverdict", "run", "logged.py", "--json", "--workers", "2"], 0
        for _ in range(count):
            (log := folder / "finished.txt").write_text("")
            process = subprocess.Popen(
                [*line, "-n", "1000000", "--store", "s.db"], cwd=folder, stderr=subprocess.PIPE
            )
            time.sleep(rng.uniform(0.1, 4))
            process.kill()
            killed = time.time()
            process.communicate()
            stored = (
                len(sv.read_store(folder / "s.db"))
                if (folder / "s.db").exists() and kept + log.stat().st_size
                else 0
            )
            assert stored >= kept, "a stored replication was lost"
            unsaved = [t for t in sorted(map(float, log.read_text().split())) if t < killed][
                stored - kept + 1 :
            ]
            lost.append(killed - unsaved[0] if unsaved else 0.0)
            kept = stored
        resumed, straight = (
            json.loads(
                subprocess.run([*line, "-n", str(kept + 100), *more], cwd=folder, capture_output=True).stdout
            )
            for more in (["--store", "s.db"], [])
        )
    same = resumed["table"] == straight["table"] and not resumed["warnings"]
    print(
        f"{count} kills, {kept:,} replications kept, at most {max(lost):.1f} s of work lost; "
        f"the same result: {same}"
    )


def store() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = (Path(folder, f"{i}.db") for i in range(99))
        rivals = {
            "plain": lambda: sv.replicate(inventory, n=400, workers=1),
            "stored": lambda: sv.replicate(inventory, n=400, workers=1, store=next(paths)),
        }
        seconds = typical(rivals, 7)
    print(f"The store adds {seconds['stored'] / seconds['plain'] - 1:.1%} on inventory")


def _bare_reliability() -> None:
    env, life = simpy.Environment(), random.random

    def system() -> object:
        yield env.timeout(min(life(), life())) & env.timeout(min(life(), life()))

    env.process(system())
    env.run()


def million() -> None:
    import resource

    sv.replicate(reliability, n=100)
    bare = typical({"": lambda: [_bare_reliability() for _ in range(10_000)]}, 3)[""] * 100
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds = typical({"": lambda: sv.replicate(reliability, n=1_000_000, workers=1, progress=False)}, 1)[""]
    grown = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    print(
        f"A million replications: {seconds:.0f} µs each, {bare:.0f} of them bare SimPy; "
        f"{grown:.0f} MB for 8 MB of outputs"
    )


class _Instant:
    """Workers that do their work within `submit` and time it, to leave only our own cost."""

    _max_workers = 100

    def __init__(self) -> None:
        self.chunks, self.inside = 0, 0.0

    def submit(self, task: Callable[[], object]) -> Future:
        began = time.perf_counter()
        (future := Future()).set_result(task())
        self.chunks, self.inside = self.chunks + 1, self.inside + time.perf_counter() - began
        return future


def coordinator() -> None:
    workers, began = _Instant(), time.perf_counter()
    sv.replicate(inventory, n=20_000, executor=workers, progress=False)
    each = (time.perf_counter() - began - workers.inside) / workers.chunks
    print(
        f"The coordinator spends {1000 * each:.2f} ms a chunk, transport aside: "
        f"enough for {CHUNK_SECONDS / each:.0f} workers"
    )


if __name__ == "__main__":
    run_parts(kills, store, million, coordinator)
