import json
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest
import simpy

import simverdict as sv

CASE, STEP, TIME = "case:concept:name", "lifecycle:transition", "time:timestamp"


def traced(build, **settings):
    return sv.simulate(sv.model(**{"time_unit": "min", "length": 20} | settings)(build), trace=True)


def story(run, case):
    log = run.event_log("pm4py")
    log["minute"] = (log[TIME] - pd.Timestamp(0, tz="UTC")).dt.total_seconds() / 60
    return list(log[log[CASE] == case][["minute", "concept:name", STEP]].itertuples(index=False, name=None))


def job(sim, line, at, duration, **how):
    yield sim.env.timeout(at)
    yield line.use(duration, **how)


def test_one_is_served_one_gives_up_and_two_are_still_there():
    def desk(sim):
        desk = sim.resource("desk")
        for at, duration, patience in [(0, 5, None), (1, 5, 2), (2, 50, None), (3, 1, None)]:
            sim.env.process(job(sim, desk, at, duration, patience=patience))

    run = traced(desk)
    assert story(run, "job 1") == [(0, "desk", "schedule"), (0, "desk", "start"), (5, "desk", "complete")]
    assert story(run, "job 2") == [(1, "desk", "schedule"), (3, "desk", "abort_activity")]
    assert story(run, "job 3") == [(2, "desk", "schedule"), (5, "desk", "start")]
    log = run.event_log("vidigi")
    assert log.groupby("entity_id")["event"].agg(" ".join).tolist() == [
        "arrival desk_wait desk_start desk_end depart",
        "arrival desk_wait desk_renege depart",
        "arrival desk_wait desk_start",
        "arrival desk_wait",
    ]
    assert log["resource_id"].dropna().tolist() == [1, 1, 1]
    events = run.event_log("perfetto")["traceEvents"]
    assert [(e["ts"] / 6e7, e["dur"] / 6e7) for e in events if e["ph"] == "X"] == [(0, 5), (5, 15)]


def test_a_preempted_use_resumes_and_a_preempted_request_is_lost():
    def shop(sim):
        lathe, drill = (sim.resource(name, preemptive=True) for name in ("lathe", "drill"))

        def holder():
            with drill.request(priority=1) as turn:
                yield turn
                with pytest.raises(simpy.Interrupt):
                    yield sim.env.timeout(9)

        sim.env.process(job(sim, lathe, 0, 5, priority=1))
        sim.env.process(holder())
        for line, at, duration in [(lathe, 1, 2), (drill, 1, 2), (lathe, 4, 99)]:
            sim.env.process(job(sim, line, at, duration, priority=0))

    run = traced(shop)
    steps = [(time, step) for time, _, step in story(run, "job 1")]
    assert steps == [(0, "schedule"), (0, "start"), (1, "suspend"), (3, "resume"), (4, "suspend")]
    assert story(run, "holder 1")[-1] == (1, "drill", "abort_activity")
    last = run.event_log("vidigi").groupby("entity_id")["event"].last()
    assert (last["job 1"], last["holder 1"]) == ("lathe_wait", "depart")


def test_a_move_ends_one_visit_and_begins_another():
    def tills(sim):
        slow, fast = sim.resource("slow"), sim.resource("fast")
        slow.use(99)

        def shopper():
            turn = slow.use(1)
            yield sim.env.timeout(2)
            turn.move_to(fast)
            yield turn

        sim.env.process(shopper())

    steps = [(0, "slow", "schedule"), (2, "slow", "abort_activity"), (2, "fast", "schedule")]
    assert story(traced(tills), "shopper 1") == [*steps, (2, "fast", "start"), (3, "fast", "complete")]


def test_a_wait_at_a_store_is_a_step():
    def shelf(sim):
        parts = sim.store("parts")

        def fitter():
            yield parts.get()

        sim.env.process(fitter())
        sim.env.timeout(4).callbacks.append(lambda _: parts.put("bolt"))

    steps = [(0, "parts get", "schedule"), (4, "parts get", "start"), (4, "parts get", "complete")]
    assert story(traced(shelf), "fitter 1") == steps


def plant(sim):
    gap, work = (sim.stream(name, sv.Exponential(mean=mean)) for name, mean in [("gap", 0.9), ("work", 2)])
    crew = sim.resource("crew")
    stops = sv.Downtime(after=sv.Exponential(mean=9), lasts=2, needs=crew)
    a, b = sim.resource("a", 2, downtime=stops), sim.resource("b", 3, preemptive=True)
    pool = sim.pool("either", [a, b])
    team = sim.team("both", [a, b])
    kinds = [(a, {"patience": 2}), (pool, {}), (team, {}), (b, {"units": 2}), (b, {"priority": -1})]

    def source():
        while True:
            for line, how in kinds:
                yield sim.env.timeout(gap())
                sim.env.process(job(sim, line, 0, work(), **how))

    sim.env.process(source())


def test_the_exports_of_a_tangled_plant_add_up_to_its_outputs():
    run = traced(plant, length=500)
    assert run["b.preempted"] and run["a.stops"] and run["a.reneged"]
    events = json.loads(json.dumps(run.event_log("perfetto"), allow_nan=False))["traceEvents"]
    pids = {e["args"]["name"]: e["pid"] for e in events if e["name"] == "process_name"}
    slices = pd.DataFrame(e for e in events if e["ph"] == "X")
    vidigi, mined = run.event_log("vidigi"), run.event_log("pm4py")
    for name, capacity in [("a", 2), ("b", 3), ("crew", 1)]:
        busy = pytest.approx(run[f"{name}.utilization"] * capacity * 500)
        assert slices[(slices.pid == pids[name]) & (slices.cat == "work")].dur.sum() / 6e7 == busy
        starts, ends = (vidigi.time[vidigi.event == f"{name}_{edge}"] for edge in ("start", "end"))
        assert ends.sum() + 500 * (len(starts) - len(ends)) - starts.sum() == busy
    for _, track in slices.sort_values(["ts", "dur"]).groupby("tid"):
        assert all(x.ts + x.dur <= y.ts for x, y in pairwise(track.itertuples()))
    for line in ("a", "b", "either", "both"):
        waits = [e for e in events if e["ph"] in "be" and e["cat"] == "wait" and e["pid"] == pids[line]]
        waited = sum(e["ts"] if e["ph"] == "e" else -e["ts"] for e in waits) / 6e7
        assert waited == pytest.approx(run[f"{line}.queue_length"] * 500)
        counts = [e["args"]["length"] for e in events if e["ph"] == "C" and e["pid"] == pids[line]]
        assert counts[-1] == run[f"{line}.still_waiting"]
    started = mined[mined[STEP] == "start"]
    assert started["concept:instance"].is_unique
    for group in ("either", "both"):
        assert (started["concept:name"] == group).sum() == run[f"{group}.served"]
    assert started[started["concept:name"] == "both"]["org:resource"].str.fullmatch(r"a\[.\], b\[.\]").all()


def test_a_script_is_exported():
    run = sv.simulate(sv.script(Path(__file__).parents[2] / "scripts/walkin.py"), trace=True)
    counts = run.event_log("vidigi")["event"].value_counts()
    assert counts["nurse_start"] == run["nurse.served"] > 50
    assert counts["arrival"] > counts["depart"] == run["patient.finished"]
    with pytest.raises(sv.InputError, match="no time unit"):
        run.event_log("pm4py", start="2026-03-02")


def test_dates_follow_the_time_unit():
    def once(sim):
        sim.env.process(job(sim, sim.resource("desk"), 1, 2))

    run = traced(once, time_unit="hours")
    assert run.event_log("pm4py", "2026-03-02 08:00")[TIME].iloc[-1] == pd.Timestamp("2026-03-02 11:00")
    assert run.event_log("vidigi", "2026-03-02")["timestamp"][0] == pd.Timestamp("2026-03-02 01:00")
    ticks = traced(once, time_unit="tick")
    assert story(ticks, "job 1")[-1][0] == 3
    for wrong, arguments, words in [
        (ticks, ("pm4py", "2026-03-02"), "'tick'"),
        (run, ("pm4py", 5), "must be a date"),
        (run, ("pm4py", ""), "must be a date"),
        (run, ("vidgi",), "vidigi"),
        (sv.simulate(sv.model(once)), ("vidigi",), "trace=True"),
    ]:
        with pytest.raises(sv.InputError, match=words):
            wrong.event_log(*arguments)


def test_a_model_with_no_resource_has_empty_exports():
    run = traced(lambda sim: sim.counter("n").add())
    assert run.event_log("vidigi", "2026-01-01").empty and run.event_log("pm4py").empty
    assert run.event_log("perfetto") == {"traceEvents": []}
