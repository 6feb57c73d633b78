"""Against a real Dask scheduler and worker processes on loopback, which have never seen the model's file."""

import ast
import contextlib
import dataclasses
import json
import linecache
import os
import pickle
import random
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future
from os import environ
from pathlib import Path

import pytest

import simverdict as sv
from simverdict.cli.loading import load_model
from simverdict.execution.surroundings import Surroundings

distributed = pytest.importorskip("distributed", reason="needs the extra [cluster]")

MODEL = """
import os, time
import beside, simverdict as sv

@sv.model
def remote(sim, k: int = 1, fuse: str = "", workers=()):
    if sim._key.replication == 3 and os.path.exists(fuse):
        os.remove(fuse)
        os.kill(os.getpid() if os.getpid() in workers else os.getppid(), 9)
    sim.tally("x").record(beside.cost(k) + sim.stream(f"noise {k}", sv.Normal(mean=0, sd=1))())
"""


@contextlib.contextmanager
def cluster(folder, workers):
    """A client, and the processes: first the scheduler, then a worker for each number of threads."""
    processes = []

    def start(*arguments):
        line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        line += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        processes.append(
            subprocess.Popen(line, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0")
        for threads in workers:
            start("worker", "--nthreads", str(threads), "--no-nanny")
        with distributed.Client(
            scheduler_file=folder / "scheduler.json", set_as_default=False, timeout=60
        ) as client:
            client.wait_for_workers(len(workers), timeout=90)
            yield client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """Three of its workers will be killed, and nothing restarts them."""
    with cluster(tmp_path_factory.mktemp("cluster"), [1, 1, 1, 1]) as (client, _):
        yield client


@pytest.fixture(scope="module")
def threaded():
    """One worker with two threads, in this process, where a test can change what it finds."""
    options = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", protocol="tcp", **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def remote(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "beside.py").write_text("def cost(k):\n    return (k - 4) ** 2 / 4\n")
    (tmp_path / "remote.py").write_text(MODEL)
    yield load_model(str(tmp_path / "remote.py"))
    del sys.modules["beside"]


def test_a_script_travels_whole_and_runs_in_two_threads_at_once(threaded, tmp_path):
    path = tmp_path / "walkin.py"
    path.write_text((Path(__file__).parents[1] / "scripts" / "walkin.py").read_text())
    walkin = sv.script(path)
    path.unlink()
    there = sv.replicate(walkin, n=60, executor=threaded)
    assert there.samples.equals(sv.replicate(walkin, n=60, workers=1).samples)


def test_a_script_resumes_from_the_store_until_any_of_its_files_changes(threaded, tmp_path):
    files = {
        "shop.py": (
            "import pathlib, random, simpy, rules\n"
            "SCALE = float(pathlib.Path(__file__).with_name('scale.txt').read_text())\n"
            "env, times = simpy.Environment(), []\n"
            "def job():\n"
            "    yield env.timeout(1 * rules.FACTOR * SCALE * random.random())\n"
            "    times.append(env.now)\n"
            "env.process(job())\n"
            "env.run()\n"
        ),
        "rules.py": "FACTOR = 1\n",
        "scale.txt": "1",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def run():
        """The mean, and how many tasks the cluster was given."""
        shop = sv.script(tmp_path / "shop.py")
        with distributed.get_task_stream(threaded) as tasks:
            there = sv.replicate(shop, n=8, executor=threaded, store=tmp_path / "study.db")
        assert there.samples.equals(sv.replicate(shop, n=8, workers=1).samples)
        return there["times"].mean, len(tasks.data)

    (first, many), (again, few) = run(), run()
    assert again == first and few <= 1 < many  # the last replication is run again, as a check
    for edits, (name, text) in enumerate(files.items(), 1):
        (tmp_path / name).write_text(text.replace("1", "2.0"))
        assert run()[0] == pytest.approx(first * 2**edits)


@pytest.mark.parametrize(
    "call",
    [
        lambda d, **o: sv.replicate(d, n=200, **o),
        lambda d, **o: sv.select([d(k=k) for k in range(6)], minimize="x", indifference=0.5, **o),
        lambda d, **o: sv.optimize(d, {"k": sv.Int(0, 40)}, minimize="x", budget=120, **o),
    ],
    ids=["replicate", "select", "optimize"],
)
def test_the_numbers_are_those_of_one_process_though_a_worker_is_killed(client, remote, tmp_path, call):
    (fuse := tmp_path / "fuse").touch()
    before = len(client.nthreads())
    design = remote(fuse=str(fuse), workers=tuple(client.run(os.getpid).values()))
    there = call(design, executor=client)
    assert not fuse.exists() and len(client.nthreads()) == before - 1
    assert there.to_dict() == call(design, workers=1).to_dict()


def test_the_cluster_flag(client, remote, cli):
    assert Path("remote.py").exists()
    code, out, err = cli(f"run remote.py -n 20 --json --cluster {client.scheduler.address}")
    assert code == 0 and json.loads(out)["estimates"] == sv.replicate(remote, n=20).to_dict()["estimates"], (
        err
    )


def test_a_scheduler_that_does_not_answer_is_named(cli, monkeypatch):
    monkeypatch.setattr("simverdict.execution.workers.CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        code, _, err = cli(f"run mg1 --cluster 127.0.0.1:{ours.getsockname()[1]}")
    assert code == 2 and "No Dask scheduler answers" in err


def test_a_worker_gets_modules_that_it_cannot_find_and_only_the_variables_that_are_named(
    client, tmp_path, monkeypatch
):
    (tmp_path / "far_away.py").write_text("import os\nRATE = float(os.environ['OWN_RATE'])")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("OWN_RATE", "3")
    monkeypatch.setenv("OWN_PRIVATE", "1")
    monkeypatch.setattr(Surroundings, "for_another_machine", without_folders)
    caller = os.getpid()

    @sv.black_box
    def box(seed):
        import far_away

        leaked = os.getpid() != caller and any(name.endswith("N_PRIVATE") for name in environ)
        return {"x": far_away.RATE + leaked}

    assert sv.replicate(box, n=4, executor=client)["x"].mean == 3
    sys.modules.pop("far_away", None)


def without_folders(surroundings, names, real=Surroundings.for_another_machine):
    return dataclasses.replace(real(surroundings, names), folder="/not/on/the/worker", path=[])


def test_a_failure_on_a_worker_alone_shows_the_users_lines(client, monkeypatch):
    cell = f"def box(seed):\n    return dict(x=1 / (os.getpid() == {os.getpid()}))\n"
    monkeypatch.setitem(linecache.cache, "<cell 1>", (len(cell), None, cell.splitlines(True), "<cell 1>"))
    exec(compile(cell, "<cell 1>", "exec"), notebook := {"os": os, "__name__": "__main__"})
    with pytest.raises(sv.ModelError, match=r"(?s)ZeroDivision.*line 2.*return dict\(x=1.*on a worker"):
        sv.replicate(sv.black_box(notebook["box"]), n=4, executor=client)


def test_the_threads_of_a_worker_do_not_share_a_global_generator(threaded):
    @sv.black_box
    def box(seed, reseed=random.seed):
        reseed(seed)
        time.sleep(0.002)
        return {"x": random.random()}

    @sv.black_box
    def apart(seed):  # since this cluster's own threads draw from the global generator in this process
        return {"x": random.Random(seed).random()}

    assert sv.replicate(box, n=40, executor=threaded).samples.equals(sv.replicate(apart, n=40).samples)


@pytest.mark.parametrize(
    "name, value, message",
    [
        ("simverdict.execution.tasks._versions", lambda: ("3.99", sv.__version__), "with Python 3.99"),
        ("simverdict.__version__", "0.0.1", "has simverdict 0.0.1. Install simverdict"),
    ],
)
def test_a_worker_with_other_software_is_named(threaded, clinic, monkeypatch, name, value, message):
    monkeypatch.setattr(name, value)
    with pytest.raises(sv.InputError, match=message):
        sv.replicate(clinic, executor=threaded)


def test_a_worker_without_simverdict_is_named(clinic):
    class Bare(Executor):
        def submit(self, task):
            script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)())"
            line = [sys.executable, "-I", "-S", "-c", script]
            done = subprocess.run(line, input=pickle.dumps(task), capture_output=True, check=True)
            future = Future()
            future.set_result(ast.literal_eval(done.stdout.decode()))
            return future

    with pytest.raises(sv.InputError, match=r"cannot import simverdict .*Install simverdict"):
        sv.replicate(clinic, executor=Bare())


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_result_that_was_fetched_outlives_its_worker(threaded, clinic, monkeypatch, wrapped):
    gather, lost = threaded._gather, []

    async def gather_and_lose(futures, *arguments, **options):
        result = await gather(futures, *arguments, **options)
        for future in distributed.futures_of(futures):
            lost.append(future._state.lose())
        return result

    monkeypatch.setattr(threaded, "_gather", gather_and_lose)
    there = sv.replicate(clinic, n=8, executor=threaded.get_executor() if wrapped else threaded)
    assert lost and there.samples.equals(sv.replicate(clinic, n=8).samples)


def test_the_loss_of_every_worker_and_then_of_the_scheduler_is_named(tmp_path, monkeypatch):
    endless = sv.black_box(lambda seed: time.sleep(0.05) or {"x": seed})
    monkeypatch.setenv("SIMVERDICT_WORKER_WAIT", "0.3")
    with cluster(tmp_path, [1]) as (client, (scheduler, worker)):
        threading.Timer(0.5, worker.kill).start()
        for _ in ("in the middle", "from the start"):
            with pytest.raises(sv.InputError, match=r"no workers for 0\.3 s.*dask worker"):
                sv.replicate(endless, n=10_000, executor=client)
        monkeypatch.delenv("SIMVERDICT_WORKER_WAIT")
        threading.Timer(0.5, scheduler.kill).start()
        for executor in (client.scheduler.address, client):
            with pytest.raises(sv.InputError, match=r"scheduler at tcp://127\.0\.0\.1:\d+ was lost"):
                sv.replicate(endless, n=10_000, executor=executor)
