import html
import json
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import simverdict as sv
from simverdict.cli.loading import load_model
from simverdict_models import clinic as packaged

MODEL = """
import simverdict as sv

@sv.model(length=50)
def shop(sim, label: str = "a", sizes=(1,), extra=None):
    desk, work = sim.resource("desk"), sim.stream("work", sv.Exponential(mean=len(label) + sum(sizes)))
    for _ in range(40):
        desk.use(work())
"""


@pytest.fixture
def notable(tmp_path, monkeypatch):
    """The report's table of runs to watch, by the first word of each row."""
    monkeypatch.setattr("simverdict.presentation.plots.draw", lambda charts, figure, width: figure)

    def read(result):
        page = result.report(tmp_path / "report.html").read_text("utf-8")
        table = page.partition("Runs to watch")[2].partition("</table>")[0]
        rows = [re.findall(r"<td.*?>(.*?)</td>", row) for row in table.splitlines() if "<td" in row]
        return {row[0].split()[0]: [html.unescape(cell) for cell in row[1:]] for row in rows}

    return read


def outputs_of(cli, command):
    """`run --replication` takes the flags of `replay`, and prints numbers."""
    program, verb, *flags = shlex.split(command)
    assert (program, verb, flags[-2]) == ("simverdict", "replay", "--report")
    code, out, err = cli(["run", *flags[:-2], "--json"])
    assert code == 0, err
    return json.loads(out)["outputs"]


def test_the_worst_end_depends_on_the_output(notable):
    waits = sv.replicate(packaged, 5, output="nurse.wait")
    runs, samples = notable(waits), waits.samples
    assert int(runs["worst"][0]) == samples["nurse.wait"].idxmax()
    assert samples["nurse.wait"][int(runs["typical"][0])] == samples["nurse.wait"].median()
    assert runs["worst"][2].startswith("simverdict replay clinic --replication") and "replay" not in str(
        waits
    )
    served = notable(sv.replicate(packaged, 5, output="nurse.served"))
    assert int(served["worst"][0]) == samples["nurse.served"].idxmin()
    assert list(notable(sv.replicate(packaged, 5, output="stay"))) == ["typical", "highest", "lowest"]


def test_the_command_gives_that_very_run(notable, cli):
    Path("my shop.py").write_text(MODEL)
    design = load_model("my shop.py")(label="it's $x", sizes=(1, 2.5))
    result = sv.replicate(design, 4, seed=7, length=60.5, warmup=11)
    number, _, command = notable(result)["worst"]
    assert outputs_of(cli, command)["desk.wait"] == result.samples["desk.wait"][int(number)]


def test_the_command_of_a_script_gives_that_very_run(notable, cli):
    design = sv.script(Path(__file__).parents[2] / "scripts/walkin.py")(NURSES=3)
    result = sv.replicate(design, 3, output="nurse.wait", warmup=50)
    number, _, command = notable(result)["worst"]
    assert outputs_of(cli, command)["nurse.wait"] == result.samples["nurse.wait"][int(number)]


def test_python_stands_in_where_no_command_can_be_written(notable, cli, clinic, monkeypatch):
    line = notable(sv.replicate(clinic(nurses=3), 3))["worst"][2]
    assert "; sv.replay(clinic(nurses=3), " in line and "# First define clinic: the model clinic" in line
    Path("till.py").write_text(MODEL)
    monkeypatch.syspath_prepend(".")
    shop = import_module("till").shop
    for design, how in [(shop(extra="12"), {}), (shop(extra=range(3)), {}), (shop, {"length": None})]:
        result = sv.replicate(design, 3, **how)
        number, _, line = notable(result)["worst"]
        names = {}
        exec(line.replace("sv.replay(", "run = sv.simulate(").partition(".report(")[0], names)
        assert names["run"]["desk.wait"] == result.samples["desk.wait"][int(number)]
    exec(line, {})
    assert Path(f"replication-{number}.html").exists()


def test_no_command_is_given_for_a_run_that_it_would_not_replay(notable, clinic):
    assert len(notable(sv.replicate(clinic, 4, antithetic=True))["worst"]) == 2
