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


QUEUE = "mg1 --length 200 --output time_in_system"
STOCK = "inventory --length 12 --over reorder_at=10:40 --over order_up_to=30:90"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run reliability --precision 0.2 --output lifetime", "the mean lifetime is"),
        ("run reliability --replication 3", "Replication 3"),
        ("steady mg1 --output server.wait --quantile 0.9 --precision 0.3", "90% quantile"),
        (f"warmup {QUEUE} -n 5", "MSER-5"),
        (
            "select reliability --vary failure_rate=1,2 --maximize lifetime --indifference 0.1",
            "Choose failure_rate=1",
        ),
        ("race mg1 --vary service_rate=2,3 --minimize server.wait --events 5000", "service_rate=3 leads"),
        (f"gradient {QUEUE} --wrt service_rate,shape -n 10", "service_rate appears to matter most"),
        (f"what-if {QUEUE} --vary service_rate=1.9,2.1 -n 10", "reweighted"),
        (
            "seek reliability --output lifetime --target 2 --vary failure_rate=0.1:1 -n 50",
            "takes failure_rate = 0.",
        ),
        (
            f"optimize {STOCK} --minimize cost --budget 60 --where reorder_at<order_up_to "
            "--subject-to backlog=:9",
            "meets the bounds",
        ),
        (f"metamodel {STOCK} --output cost --budget 300", "matters most"),
    ],
)
def test_each_command_answers_and_reports(cli, line, words):
    code, out, err = cli(f"{line} --report r.html --csv r.csv")
    assert code == 0 and words in " ".join(out.split()), err
    assert line.split()[0] in Path("r.html").read_text("utf-8")


def test_a_model_that_prints_does_not_spoil_json(cli):
    Path("noisy.py").write_text(
        "import simverdict as sv\nprint('hello')\nm = sv.black_box(lambda seed: {'x': seed})\n"
    )
    _, out, err = cli("run noisy.py -n 3 --json")
    assert json.loads(out)["procedure"] == "replicate" and "hello" in err
