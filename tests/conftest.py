import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

import simverdict as sv

os.environ["MPLBACKEND"] = "agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def near():
    """Whether an estimate is within four standard errors of a value that may have an error of its own."""

    def check(estimate, value, error=0.0):
        from scipy.stats import norm

        own = estimate.half_width / norm.ppf((1 + estimate.confidence) / 2)
        return abs(estimate.mean - value) <= 4 * (own**2 + error**2) ** 0.5

    return check


@pytest.fixture
def clinic():
    @sv.model(time_unit="min", length=480)
    def clinic(sim, nurses: int = 2, mean_gap: float = 6.0):
        env = sim.env
        gap = sim.stream("arrivals", sv.Exponential(mean=mean_gap))
        consult = sim.stream("consult", sv.Lognormal(mean=10, sd=4))
        nurse = sim.resource("nurse", capacity=nurses)

        def arrivals():
            while True:
                yield env.timeout(gap())
                nurse.use(consult())

        env.process(arrivals())

    return clinic


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process, in an empty folder; gives (exit code, output, errors)."""
    from simverdict.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(line):
        monkeypatch.setattr(sys, "argv", ["simverdict", *(line.split() if isinstance(line, str) else line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def python(tmp_path):
    """Runs a script in a new interpreter and gives what it printed."""

    def run(source):
        (tmp_path / "script.py").write_text(source, "utf-8")
        done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
