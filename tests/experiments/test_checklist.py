"""The checklist says what happened in that very result."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import simverdict as sv
from simverdict import kernel
from simverdict.stats.estimate import figure
from simverdict_models import mg1

WALK_IN = Path(__file__).parents[1] / "scripts/walkin.py"


def told(result):
    return {item.heading.split()[0]: item.known for item in result._page.checklist}


def test_it_gives_the_window_and_the_sample(clinic):
    said = told(sv.compare(clinic.grid(nurses=[2, 3]), "nurse.wait", 4, length=90, warmup=30, workers=1))
    assert list(said) == ["4.1", "4.2", "4.3", "5.1", "5.2", "5.3", "5.4"]
    assert "first 30 min" in said["4.1"] and "set in the call" in said["4.1"]
    assert "90 min after the warm-up" in said["4.2"]
    assert "8 replications in all. Each of the 2 designs had 4." in said["4.3"]
    assert "had common random numbers" in said["5.2"]
    assert kernel.NAME in said["5.3"] and "calling process" in said["5.3"]


def test_it_claims_no_common_numbers_that_there_were_not(clinic):
    assert "turned off" in told(sv.compare(clinic.grid(nurses=[2, 3]), "nurse.wait", 3, crn=False))["5.2"]
    alone = told(sv.replicate(clinic, 4, antithetic=True))
    assert "common" not in alone["5.2"] and "in antithetic pairs" in alone["4.3"]
    assert "treated as terminating" in alone["4.1"]


def test_a_long_run_has_its_own_cut_and_batches():
    result = sv.steady_state(mg1, "time_in_system", length=2000)
    said = told(result)
    assert "non-terminating" in said["4.1"] and "MSER" in said["4.1"]
    assert f"first {figure(result.warmup)} " in said["4.1"] and f"for {figure(result.length)} " in said["4.2"]
    assert re.search("overlapping batches, so long that (12|16|32) fit", said["4.3"])
    assert "MSER" not in told(sv.steady_state(mg1, "time_in_system", length=2000, warmup=50))["4.1"]
    cycles = told(sv.steady_state(mg1, "time_in_system", length=2000, method="regenerative"))
    assert "MSER" not in cycles["4.1"] and "regenerative cycles" in cycles["4.3"]


def test_of_a_black_box_or_a_script_it_says_only_what_is_known():
    box = " ".join(told(sv.replicate(sv.black_box(lambda seed: {"y": seed % 7}), 3)).values())
    assert "31-bit seed" in box and not any(word in box for word in ("PCG64", "kernel", "terminating"))
    script = told(sv.simulate(sv.script(WALK_IN)))
    assert "its own clock" in script["4.2"] and "SplitMix64" in script["5.2"] and "PCG64" not in script["5.2"]
    assert "its own generators" in told(sv.simulate(sv.script(WALK_IN, streams=False)))["5.2"]


def test_it_tells_of_the_store_and_the_executor_and_names_no_place(clinic, tmp_path):
    with ThreadPoolExecutor(1) as pool:
        first = sv.replicate(clinic, 3, store=tmp_path / "s.db", executor=pool)
    second = sv.replicate(clinic, 3, store=tmp_path / "s.db", workers=1)
    assert "ThreadPoolExecutor" in told(first)["5.3"] and "s.db. None was reused" in told(first)["5.3"]
    assert "earlier work" in told(second)["5.3"] and "leaves out" in told(second)["5.4"]
    assert first.to_dict() == second.to_dict()
    words = " ".join(told(first).values())
    assert str(tmp_path) not in words


def test_it_is_folded_in_a_report_and_absent_where_nothing_was_simulated(clinic, tmp_path):
    replay = sv.replay(clinic, length=30).report(tmp_path / "r.html").read_text("utf-8")
    assert '<details class="checklist">' in replay and "Only replication 0" in replay
    assert not sv.fit([0, 1, 2, 3] * 3)._page.checklist
