"""Run SimPy's own tests, from its sdist, on our environment and resources.

    python benchmarks/simpy_suite.py

This file is also the pytest plugin that puts ours in the place of SimPy's.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
from importlib.metadata import version
from pathlib import Path

import simpy

from simverdict.kernel import NAME, core
from simverdict.modeling.resources.preemption import PreemptiveResource
from simverdict.modeling.resources.resource import Resource


def pytest_configure() -> None:
    simpy.Environment = core.Environment
    simpy.Resource = simpy.PriorityResource = lambda env, capacity=1: Resource(env, "r", capacity, "")
    simpy.PreemptiveResource = lambda env, capacity=1: PreemptiveResource(env, "r", capacity, "")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        download = ["download", "-q", "--no-deps", "--no-binary", "simpy", f"simpy=={version('simpy')}"]
        subprocess.run([sys.executable, "-m", "pip", *download], cwd=folder, check=True)
        with tarfile.open(next(Path(folder).glob("*.tar.gz"))) as sdist:
            sdist.extractall(folder, filter="data")
        (tests,) = Path(folder).glob("*/tests")
        print(f"SimPy {version('simpy')}'s tests, on the {NAME} kernel")
        timings = f"--ignore={tests / 'test_benchmark.py'}"  # they assert little, and need a plugin
        command = [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            "-p",
            "simpy_suite",
            timings,
            str(tests),
            *sys.argv[1:],
        ]
        subprocess.run(
            command, cwd=folder, env=os.environ | {"PYTHONPATH": str(Path(__file__).parent.resolve())}
        )


if __name__ == "__main__":
    main()
