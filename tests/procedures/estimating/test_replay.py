"""What a replay records. tests/presentation/test_player.py has what a browser makes of it."""

import json
from pathlib import Path

import pytest

import simverdict as sv
import simverdict_models as models
from simverdict.procedures.estimating.replay import question

SCRIPT = """
import random, simpy
NURSES = 1
def consult(env):
    with nurse.request() as turn:
        yield turn
        yield env.timeout(random.expovariate(1 / 4))
def patient(env):
    yield env.timeout(random.random() * 9)
    yield env.process(consult(env))
def door(env):
    while True:
        yield env.timeout(random.expovariate(1 / 3))
        env.process(patient(env))
env = simpy.Environment()
nurse = simpy.Resource(env, NURSES)
env.process(door(env))
env.run(until=120)
"""


def rows(result, table, design=0):
    found = result._show["reels"][design][table]
    return [dict(zip(found.names.split(), row, strict=True)) for row in found.rows]


def columns(result):
    return {place["name"]: place["column"] for place in result._show["reels"][0]["places"]}


@pytest.mark.parametrize(
    "name", ["mg1", "inspection", "job_shop", "inventory", "reliability", "clinic", "production_line"]
)
def test_it_is_the_very_replication_that_is_run_unwatched(name):
    model, options = getattr(models, name), {"seed": 4} | ({} if name == "reliability" else {"length": 90})
    (outputs,) = sv.replay(model, 2, **options).outputs.values()
    assert outputs == pytest.approx(sv.simulate(model, 2, **options).outputs, rel=0, abs=0, nan_ok=True)


@pytest.mark.parametrize("options", [{}, {"warmup": 10, "length": 50}])
def test_a_scripts_patients_are_the_same_in_each_design_and_own_their_steps(tmp_path, options):
    (tmp_path / "walkin.py").write_text(SCRIPT)
    walkin = sv.script(tmp_path / "walkin.py")
    result = sv.replay(walkin.grid(NURSES=[1, 3]), 1, **options)
    assert result["NURSES=3"] == sv.simulate(walkin(NURSES=3), 1, **options).outputs
    one, three = ([(x["kind"], x["number"], x["born"]) for x in rows(result, "lives", k)] for k in (0, 1))
    assert one == three and [x[:2] for x in one] == [("patient", k + 1) for k in range(len(one))]
    assert "same customers" in result.conclusion


def test_each_use_that_a_source_does_not_wait_for_is_a_customer_with_its_draw(clinic):
    result, trace = sv.replay(clinic), sv.simulate(clinic, trace=True).trace
    assert [life["born"] for life in rows(result, "lives")] == list(trace.time[trace.event == "request"])
    assert {(life["kind"], life["standing"]) for life in rows(result, "lives")} == {("customer", False)}
    drawn = [f"{value:.4g}" for value in trace.value[trace.name == "consult"]]
    assert [draw["value"] for draw in rows(result, "draws")] == drawn


def test_machines_are_no_customers_and_a_line_reads_from_left_to_right():
    result = sv.replay(models.production_line(machines=3), length=300, warmup=0)
    assert [life["standing"] for life in rows(result, "lives")] == [True] * 3
    order = ["machine1", "buffer1", "machine2", "buffer2", "machine3"]
    assert [columns(result)[name] for name in order] == [0, 1, 2, 3, 4]
    assert all(hop["source"] >= 0 and hop["target"] >= 0 for hop in rows(result, "hops"))


def test_preempted_work_goes_back_to_the_line_of_its_pool():
    @sv.model
    def ward(sim):
        staff = sim.pool("staff", [sim.resource("doctor", preemptive=True)])

        def patient(delay, priority):
            yield sim.env.timeout(delay)
            yield staff.use(5, priority=priority)

        sim.env.process(patient(0, 2))
        sim.env.process(patient(2, 1))

    spans = [span for span in rows(sv.replay(ward), "spans") if span["life"] == 0]
    told = [
        (s["place"], s["state"], s["start"], s["end"])
        for s in spans
        if (s["place"], s["state"]) != (1, "work")
    ]
    assert told == [(0, "work", 0, 2), (1, "wait", 2, 7), (0, "work", 7, 10)]


def test_other_arrivals_are_said_to_be_so():
    result = sv.replay(models.mg1.grid(arrival_rate=[1, 1.2]), length=50)
    assert "same customers" not in result.conclusion
    assert any("do not all start at the same times" in warning for warning in result.warnings)


def test_past_the_limit_it_keeps_a_window_and_the_outputs_of_the_whole(monkeypatch):
    monkeypatch.setattr(question, "MOST_RECORDS", 500)
    result = sv.replay(models.mg1)
    assert result.shown[0] == 50 < result.shown[1] < 300
    assert any("A page holds 500 records" in warning for warning in result.warnings)
    assert result["mg1()"] == sv.simulate(models.mg1).outputs


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "no design"),
        ((models.mg1, -1), "replication"),
        ((models.mg1.grid(shape=[1, 2, 3, 4, 5, 6, 7]),), "Up to 6 designs"),
        ((sv.black_box(lambda seed: {"y": 1}),), "black box"),
    ],
)
def test_a_question_that_cannot_be_watched_is_refused(arguments, message):
    with pytest.raises(sv.InputError, match=message):
        sv.replay(*arguments)


def test_the_command_writes_the_player_or_says_how_to(cli):
    Path("walkin.py").write_text(SCRIPT)
    code, out, _ = cli("replay walkin.py --vary NURSES=2,3 --replication 4 --report both.html")
    assert (
        code == 0
        and "Replication 4 of 2 designs" in out
        and 'id="slider"' in Path("both.html").read_text("utf-8")
    )
    code, out, err = cli("replay clinic --json")
    assert code == 0 and json.loads(out)["shown"] == [0, 720] and "--report" in err
