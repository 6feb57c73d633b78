import pytest

import simverdict as sv


def test_the_numbers_are_the_same_for_any_number_of_workers(clinic):
    one, three = (sv.replicate(clinic, n=60, workers=workers).samples for workers in (1, 3))
    assert one.equals(three)


def test_a_model_in_main_with_a_helper_runs_on_workers(python, tmp_path):
    (tmp_path / "helper.py").write_text("def double(x):\n    return 2 * x\n")
    script = """
import os, helper, simverdict as sv

@sv.model
def model(sim):
    sim.tally("x").record(helper.double(sim.stream("u", sv.Uniform(low=0, high=1))()))
    sim.counter("pid").add(os.getpid())

os.remove("helper.py")
here, there = (sv.replicate(model, n=20, workers=w).samples for w in (1, 2))
print(here.x.equals(there.x), os.getpid() in set(there.pid))
"""
    assert python(script) == "True False\n"


def test_a_model_that_cannot_travel_says_what_to_do():
    running = (number for number in range(3))
    with pytest.raises(sv.Error, match="workers=1"):
        sv.replicate(sv.black_box(lambda seed: {"x": next(running)}), workers=2)


def test_a_replication_loads_no_heavy_library(python):
    script = """
import sys, simverdict as sv, simverdict_models as models
str(sv.replicate(models.mg1, n=2))
print([name for name in ("pandas", "scipy.stats", "matplotlib") if name in sys.modules])
"""
    assert python(script) == "[]\n"


def test_progress_goes_to_standard_error(clinic, capsys, monkeypatch):
    monkeypatch.setattr("simverdict.execution.progress.QUIET_SECONDS", 0)
    sv.replicate(clinic, n=20, progress=True)
    out, err = capsys.readouterr()
    assert not out and "/20" in err
