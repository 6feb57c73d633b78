import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import simverdict as sv
from simverdict.randomness.streams import Key

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
SLOW = """
import os, time, simverdict as sv
@sv.black_box
def slow(seed, k: int = 1):
    with open("started.txt", "a") as file:
        print(os.getpid(), file=file)
    time.sleep(0.02)
    return {"x": k * seed % 1000}
"""


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)


def start(folder, line, after):
    """The command, running, once it has started `after` replications."""
    (folder / "slow.py").write_text(SLOW)
    (log := folder / "started.txt").write_text("")
    process = subprocess.Popen(
        [sys.executable, "-m", "simverdict", *line.split()],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_for(lambda: len(log.read_text().split()) >= after)
    return process, log


@posix
def test_after_kill_9_the_rerun_is_the_uninterrupted_result(tmp_path):
    line = "run slow.py -n 250 --store s.db --workers 2 --json"
    process, log = start(tmp_path, line, 200)
    process.kill()
    process.communicate(timeout=30)  # the pipes close only when the workers have gone too
    kept = len(sv.read_store(tmp_path / "s.db"))
    process, log = start(tmp_path, line, 0)
    mean = json.loads(process.communicate()[0])["estimates"]["x"]["mean"]
    assert mean == np.mean([Key(replication=i).integer() % 1000 for i in range(250)])
    repeated = len(log.read_text().split()) - (250 - kept)
    assert kept > 0 and 1 <= repeated <= 3  # one to check the store, and up to two to check the model


@posix
def test_ctrl_c_prints_what_is_known_and_leaves_no_process(tmp_path):
    process, _ = start(tmp_path, "compare slow.py --vary k=1,2 --output x -n 5000 --workers 2", 60)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=30)  # the pipes close only when every child has gone
    assert process.returncode == 130 and "x in slow(k=2)" in out and "Traceback" not in err


def test_a_worker_that_dies_is_replaced(tmp_path):
    flag, fatal = tmp_path / "died", Key(replication=17).integer()

    @sv.black_box
    def fragile(seed):
        if seed == fatal and not flag.exists():
            flag.touch()
            os._exit(1)
        return {"x": seed}

    assert sv.replicate(fragile, n=40, workers=2).samples.equals(
        sv.replicate(fragile, n=40, workers=1).samples
    )


def test_a_replication_that_always_kills_its_worker_is_named():
    fatal = Key(replication=5).integer()
    box = sv.black_box(lambda seed: os._exit(1) if seed == fatal else {"x": seed})
    with pytest.raises(sv.ModelError, match=r"Replication 5 of .* killed its worker"):
        sv.replicate(box, n=8, workers=2)


@pytest.mark.parametrize("where", ["here", "thread"])
def test_a_replication_that_passes_the_time_limit_is_named(where):
    @sv.model
    def endless(sim):
        def spin():
            while sim._key.replication == 2:
                pass
            yield sim.env.timeout(1)

        sim.tally("x").record(1)
        sim.env.process(spin())

    with (
        ThreadPoolExecutor(1) as pool,
        pytest.raises(sv.ModelError, match=r"Replication 2 .* time limit of 0\.5"),
    ):
        sv.replicate(endless, n=4, time_limit=0.5, executor=pool if where == "thread" else None)


def test_any_executor_gives_the_same_numbers(clinic):
    with ThreadPoolExecutor(3) as pool:
        assert sv.replicate(clinic, n=30, executor=pool).samples.equals(sv.replicate(clinic, n=30).samples)
    with pytest.raises(sv.InputError, match="takes no more work"):
        sv.replicate(clinic, executor=pool)


@pytest.mark.parametrize("threads", [0, 8])
def test_a_time_budget_finishes_every_replication_that_it_starts(threads, tmp_path):
    @sv.black_box
    def uneven(seed):
        (tmp_path / str(seed)).touch()
        time.sleep(0.3 * (seed % 2))
        return {"long": seed % 2}

    with ThreadPoolExecutor(8) as pool:
        result = sv.replicate(uneven, seconds=0.1, executor=pool if threads else None)
    started = [int(path.name) for path in tmp_path.iterdir()]
    assert result.samples.index.tolist() == list(range(len(started)))
    assert result.samples["long"].sum() == sum(seed % 2 for seed in started) > 0


def test_only_the_naive_estimator_of_a_time_budget_is_biased(near):
    x = np.random.default_rng(0).exponential(size=(5000, 15))
    found = sv.stats.time_budget_means(x, x, 1)
    assert near(found["naive"], 1 - 2 / np.e)  # E[X; X ≤ t], as in the paper
    assert near(found["finish-all"], 1) and near(found["finish-first"], 1)


def test_a_time_limit_that_is_swallowed_once_rings_again():
    def stubborn(seed):
        with contextlib.suppress(BaseException):
            time.sleep(30)
        time.sleep(30)

    with pytest.raises(sv.ModelError, match="time limit"):
        sv.simulate(sv.black_box(stubborn), time_limit=0.05)
