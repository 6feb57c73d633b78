import json
from pathlib import Path

import pytest


def test_a_new_file_goes_through_compare(cli):
    assert cli("new clinic.py")[0] == 0
    code, out, _ = cli(
        "compare clinic.py --vary nurses=2,3,4 --output nurse.wait --report out.html --csv out.csv"
    )
    assert code == 0 and "nurses=4 has the lowest" in " ".join(out.split())
    assert "simverdict compare clinic.py --vary" in Path("out.html").read_text("utf-8")
    assert len(Path("out.csv").read_text("utf-8-sig").splitlines()) == 4


def test_json_is_alone_on_standard_output_and_warnings_go_to_standard_error(cli):
    code, out, err = cli("run mg1 --set service_rate=0.5 -n 3 --length 100 --seed 4 --json")
    record = json.loads(out)
    assert code == 0 and record["settings"]["seed"] == 4 and record["estimates"]["time_in_system"]["n"] == 3
    assert "still waiting" in err


def test_list_shows_models_and_studies(cli):
    out = cli("list")[1]
    assert "job_shop" in out and "Should the inspection station" in out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run mg1 --set servise_rate=3", "Did you mean 'service_rate'"),
        ("run mg1 --set shape=big", "shape must be a finite number, not 'big'"),
        ("run mg1 --set shape=-1", "above 0, not -1"),
        ("run mg1 --set shape", "not of the form"),
        ("run mg1 -n 1", "at least 2 replications"),
        ("run mg1 --output wait", "Did you mean 'server.wait'"),
        ("run mg2", "Did you mean 'mg1'"),
        ("run absent.py", "no file absent.py"),
        ("run mg1 --report absent/r.html", "no folder absent"),
        ("compare mg1 --output time_in_system", "--vary"),
        ("steady mg1 --set service_rate=0.9 --output time_in_system", "rho is 1.11"),
        ("study inspektion", "Did you mean 'inspection'"),
    ],
)
def test_a_mistake_exits_2_in_a_line_or_two(cli, line, cause):
    code, out, err = cli(line)
    assert (code, out) == (2, "") and cause in err and len(err.splitlines()) <= 2


def test_new_does_not_overwrite(cli):
    Path("mine.py").write_text("precious")
    assert cli("new mine.py")[0] == 2 and Path("mine.py").read_text() == "precious"


@pytest.mark.parametrize(
    "source", ["import simverdict as sv\n@sv.model\ndef m(sim):\n    [][0]\n", "[][0]\n"]
)
def test_a_model_that_raises_exits_1_with_the_users_line(cli, source):
    Path("broken.py").write_text(source)
    code, _, err = cli("run broken.py")
    assert code == 1 and "IndexError" in err and "[][0]" in err and len(err.splitlines()) < 8


def test_help_loads_no_numerical_library(python):
    script = """
import sys
from simverdict.cli import main
sys.argv[1:] = ["--help"]
try:
    main()
finally:
    print("numpy" in sys.modules)
"""
    assert python(script).endswith("False\n")
