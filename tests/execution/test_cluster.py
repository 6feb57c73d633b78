"""Against a real Dask scheduler and worker processes on loopback, which have never seen the model's file."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import simverdict as sv
from simverdict.cli.loading import load_model

distributed = pytest.importorskip("distributed", reason="needs the extra [cluster]")

MODEL = """
import os, time
import beside, simverdict as sv

@sv.model
def remote(sim, k: int = 1, fuse: str = ""):
    if sim._key.replication == 3 and os.path.exists(fuse):
        os.remove(fuse)
        os.kill(os.getpid(), 9)
    sim.tally("x").record(beside.cost(k) + sim.stream(f"noise {k}", sv.Normal(mean=0, sd=1))())
"""


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments):
        line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        line += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        processes.append(
            subprocess.Popen(line, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0")
        for _ in range(4):  # three will be killed, and nothing restarts them
            start("worker", "--nthreads", "1", "--no-nanny")
        with distributed.Client(
            scheduler_file=folder / "scheduler.json", set_as_default=False, timeout=60
        ) as client:
            client.wait_for_workers(4, timeout=90)
            yield client
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def remote(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "beside.py").write_text("def cost(k):\n    return (k - 4) ** 2 / 4\n")
    (tmp_path / "remote.py").write_text(MODEL)
    yield load_model(str(tmp_path / "remote.py"))
    del sys.modules["beside"]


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
    there = call(remote(fuse=str(fuse)), executor=client)
    assert not fuse.exists() and len(client.nthreads()) == before - 1
    assert there.to_dict() == call(remote(fuse=str(fuse)), workers=1).to_dict()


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
