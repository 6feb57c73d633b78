"""Each rule of the plant, and each meeting of two, in a case with whole-number times worked by hand."""

# ruff: noqa: C408 (the tables hold keyword arguments)

import math
from contextlib import suppress
from functools import partial

import pytest
import simpy

import simverdict as sv
from simverdict.modeling import signs
from simverdict.modeling.run import Run, Window
from simverdict.randomness.streams import Key

NIGHT = sv.Schedule([(0, 1), (4, 0), (10, 1)])
FEWER = sv.Schedule([(0, 2), (4, 1)])


def stop(after, lasts, clock="calendar", work="pause", needs=None):
    return sv.Downtime(after=after, lasts=lasts, clock=clock, work=work, needs=needs)


class Story:
    """A run whose `ends` say when each job ended, in the order in which they were written."""

    def __init__(self):
        self.run = Run(sv.model(length=20)(lambda sim: None)(), Key())
        self.sim, self.env, self.ends, self.turns = self.run.sim, self.run.sim.env, [], {}

    def at(self, time, act):
        self.env.timeout(time).callbacks.append(lambda _: act())

    def job(self, line, time, duration, **how):
        def work(number):
            yield self.env.timeout(time)
            self.turns[number] = line.use(duration, **how)
            self.ends[number] = self.env.now if (yield self.turns[number]) else "left"

        self.env.process(work(len(self.ends)))
        self.ends.append(None)

    def check(self, ends, warmup=0, length=20, **expected):
        """An output such as `m.down` is given as `m_down`."""
        self.outputs = self.run.observe(Window(warmup, length)).outputs
        assert self.ends == ends
        found = {name: self.outputs[name.replace("_", ".", 1)] for name in expected}
        assert found == pytest.approx(expected)


@pytest.fixture
def story():
    return Story()


# The resource's arguments; its jobs as (arrival, duration); their ends; its outputs over a time of 20.
ONE_RESOURCE = {
    "pause": (dict(downtime=stop(4, 2)), [(1, 5)], [8], dict(down=0.3, stops=3, utilization=0.25, wait=0)),
    "finish": (dict(downtime=stop(4, 2, work="finish")), [(1, 5), (2, 1)], [6, 9], dict(down=0.3, wait=3)),
    "restart": (dict(downtime=stop(4, 2, work="restart")), [(1, 4)], [10], dict(utilization=0.35, served=1)),
    "work that ends at the stop": (dict(downtime=stop(4, 2, work="restart")), [(0, 4), (0, 1)], [4, 7], {}),
    "an arrival at the stop": (dict(downtime=stop(4, 2)), [(4, 1)], [7], dict(wait=2)),
    "busy, pause": (dict(downtime=stop(4, 2, "busy")), [(0, 3), (9, 3)], [3, 14], dict(stops=1, down=0.1)),
    "busy, finish": (dict(downtime=stop(4, 2, "busy", "finish")), [(0, 6), (0, 1)], [6, 9], dict(stops=1)),
    "busy, restart": (dict(downtime=stop(4, 2, "busy", "restart")), [(0, 3), (9, 3)], [3, 15], dict(stops=1)),
    "jobs": (dict(downtime=stop(2, 3, "jobs")), [(0, 1)] * 5, [1, 2, 6, 7, 11], dict(stops=2, down=0.3)),
    "overlap": (dict(downtime=[stop(10, 4), stop(12, 5)]), [(9, 2)], [18], dict(stops=2, down=0.35)),
    "restart in a pause": (dict(downtime=[stop(10, 4), stop(12, 1, work="restart")]), [(9, 2)], [16], {}),
    "no wear while down": (dict(downtime=[stop(10, 4), stop(2, 1, "busy")]), [(9, 3)], [17], dict(stops=2)),
    "a stop off shift": (dict(capacity=NIGHT, downtime=stop(8, 4)), [(5, 1)], [13], dict(down=2 / 14)),
    "overtime": (dict(capacity=NIGHT), [(1, 5)], [6], dict(overtime=2, utilization=3 / 14)),
    "shift, pause": (dict(capacity=NIGHT, at_shift_end="pause"), [(1, 5), (2, 1)], [12, 13], dict(wait=8)),
    "shift, restart": (dict(capacity=NIGHT, at_shift_end="restart"), [(1, 5)], [15], dict(overtime=0)),
    "work ends with the shift": (dict(capacity=NIGHT, at_shift_end="restart"), [(0, 4)] * 2, [4, 14], {}),
    "a shift ends in a stop": (
        dict(capacity=NIGHT, at_shift_end="pause", downtime=stop(3, 2)),
        [(0, 4)],
        [11],
        dict(stops=4),
    ),
    "the idle leave first": (dict(capacity=FEWER, at_shift_end="restart"), [(0, 6)], [6], {}),
    "the down leave first": (dict(capacity=FEWER, downtime=stop(1, 9, "jobs")), [(0, 1), (5, 1)], [1, 6], {}),
    "no limit": (dict(capacity=math.inf), [(0, 3)] * 3, [3] * 3, dict(utilization=0, wait=0)),
    "quantiles": (dict(quantiles=[0.5, 1]), [(0, 2)] * 3, [2, 4, 6], dict(wait_p50=2, wait_p100=4)),
    "above": (dict(above=[2]), [(0, 2)] * 4, [2, 4, 6, 8], dict(wait_above_2=0.5)),
}  # fmt: skip


@pytest.mark.parametrize("case", ONE_RESOURCE)
def test_one_resource(story, case):
    arguments, jobs, ends, outputs = ONE_RESOURCE[case]
    machine = story.sim.resource("m", **arguments)
    for job in jobs:
        story.job(machine, *job)
    story.check(ends, **{f"m_{name}": value for name, value in outputs.items()})


@pytest.mark.parametrize("kind", ["resource", "pool", "team"])
def test_waiting_for_the_crew_is_time_down(story, kind):
    crew = story.sim.resource("fitter")
    crew = crew if kind == "resource" else getattr(story.sim, kind)("crew", [crew])
    machines = story.sim.resource("m", 2, downtime=stop(2, 3, "busy", needs=crew))
    story.job(machines, 0, 3), story.job(machines, 0, 3)
    story.check([6, 9], m_down=9 / 40, fitter_served=2, fitter_wait=1.5, fitter_utilization=0.3)


def test_a_team_gives_all_back_at_a_stop_so_a_member_can_be_the_crew(story):
    worker = story.sim.resource("w")
    team = story.sim.team("t", [story.sim.resource("m", downtime=stop(4, 3, "busy", needs=worker)), worker])
    story.job(team, 0, 6), story.job(team, 1, 1)
    story.check([9, 10], t_served=2, t_wait=(3 + 8) / 2, w_utilization=0.5, m_utilization=0.35)


def test_a_stop_interrupts_the_holder_of_a_request(story):
    def holder():
        with story.sim.resource("m", downtime=stop(4, 2)).request() as turn:
            yield turn
            with pytest.raises(simpy.Interrupt) as caught:
                yield story.env.timeout(9)
            story.ends.append((story.env.now, caught.value.cause.by))

    story.env.process(holder())
    story.check([(4, None)], m_utilization=0.2)


@pytest.mark.parametrize(("rule", "ends"), [("finish", [6, 6]), ("pause", [9, 6]), ("restart", [12, 6])])
def test_when_the_capacity_is_set_lower_the_least_urgent_gives_way(story, rule, ends):
    desk = story.sim.resource("d", 2, at_shift_end=rule)
    story.job(desk, 0, 6, priority=1), story.job(desk, 0, 6, priority=0)
    story.at(3, lambda: desk.set_capacity(1))
    story.check(ends)


def test_a_capacity_that_is_set_lasts_until_the_schedule_changes(story):
    desk = story.sim.resource("d", NIGHT)
    for _ in range(4):
        story.job(desk, 1, 4)
    story.at(2, lambda: desk.set_capacity(2))
    story.check([5, 6, 14, 18])


def test_a_pool_may_have_no_limit(story):
    pool = story.sim.pool("p", [story.sim.resource("a"), story.sim.resource("b", math.inf)])
    for _ in range(100):
        story.job(pool, 0, 1, units=2)
    story.check([1] * 100, a_served=1, b_served=100)


def test_several_units_are_not_starved_by_single_ones(story):
    berths = story.sim.resource("b", 3)
    story.job(berths, 0, 4), story.job(berths, 1, 2, units=3), story.job(berths, 2, 5)
    story.check([4, 6, 11], b_utilization=15 / 60, b_served=3)


def test_a_claim_too_large_for_the_shift_is_passed_over(story):
    berths = story.sim.resource("b", sv.Schedule([(0, 1), (10, 2)]))
    story.job(berths, 0, 1, units=2), story.job(berths, 1, 1)
    story.check([11, 2])


@pytest.mark.parametrize(("rule", "chosen"), [("first", "a"), ("longest-idle", "b"), ("least-busy", "c")])
def test_a_pool_chooses_by_its_rule(story, rule, chosen):
    a, b, c = map(story.sim.resource, "abc")
    pool = story.sim.pool("p", [a, b, c], rule)
    story.job(a, 0, 5), story.job(b, 0, 3), story.job(c, 3, 1), story.job(pool, 6, 1)
    story.check([5, 3, 4, 7], p_served=1, **{f"{chosen}_served": 2})
    assert (story.turns[3].resource.name, story.turns[3].unit) == (chosen, 0)


def test_lines_that_share_a_unit_are_served_by_priority_and_then_age(story):
    a = story.sim.resource("a")
    pool, team = story.sim.pool("p", [a]), story.sim.team("t", [a, story.sim.resource("b")])
    story.job(a, 0, 5), story.job(team, 1, 1), story.job(a, 2, 1), story.job(pool, 3, 1, priority=-1)
    story.check([5, 7, 8, 6])


def test_a_team_is_owed_what_is_free_until_it_gives_up(story):
    a, b = map(story.sim.resource, "ab")
    story.job(a, 0, 9), story.job(story.sim.team("t", [a, b]), 1, 1, patience=4), story.job(b, 2, 1)
    story.check([9, "left", 6], t_reneged=1, b_utilization=0.05)


def test_a_team_of_overlapping_pools_finds_the_one_way(story):
    a, b = map(story.sim.resource, "ab")
    story.job(story.sim.team("t", [story.sim.pool("p", [a, b]), a]), 0, 1)
    story.check([1])
    assert story.turns[0].resources == (b, a)


MEANWHILE = {
    "nothing": None,
    "a timeout": lambda env, c: env.timeout(3),
    "a use": lambda env, c: c.use(3),
    "conditions": lambda env, c: (c.use(3) & env.timeout(1)) | env.timeout(9),
}


@pytest.mark.parametrize("meanwhile", MEANWHILE.values(), ids=MEANWHILE)
def test_owing_never_deadlocks(story, meanwhile):
    a, b, c = map(story.sim.resource, "abc")

    def holder():
        with a.request() as turn:
            yield turn
            yield story.env.timeout(2)
            work = b.use(1)
            if meanwhile:
                yield meanwhile(story.env, c)
            yield work

    story.env.process(holder())
    story.job(story.sim.team("t", [a, b]), 1, 1)
    story.check([7 if meanwhile else 4])


def test_owing_does_not_keep_a_use_from_being_called_off(story):
    a, b, c = map(story.sim.resource, "abc")

    def holder():
        with a.request() as turn:
            yield turn
            yield c.use(9) | story.env.timeout(4)

    story.env.process(holder())
    story.job(story.sim.team("t", [a, b]), 1, 1), story.job(b, 2, 1), story.job(c, 3, 1)
    story.check([5, 6, 5])


def test_a_pool_preempts_the_least_urgent_on_its_preemptive_members(story):
    a, b, c = (story.sim.resource(name, preemptive=name != "a") for name in "abc")
    story.job(a, 0, 5, priority=9), story.job(b, 0, 5, priority=1), story.job(c, 0, 5, priority=2)
    story.job(story.sim.pool("p", [a, b, c]), 1, 2)
    story.check([5, 5, 7, 3], c_preempted=1, b_preempted=0)


def test_a_team_preempts_only_when_that_gets_it_everything(story):
    a, b = story.sim.resource("a", preemptive=True), story.sim.resource("b")
    story.job(a, 0, 6, priority=1), story.job(b, 0, 3), story.job(story.sim.team("t", [a, b]), 1, 2)
    story.check([8, 3, 5], a_preempted=1)


def test_preemption_starts_no_work_on_a_unit_in_overtime(story):
    a, b = story.sim.resource("a", NIGHT, preemptive=True), story.sim.resource("b", preemptive=True)
    story.job(story.sim.team("t", [a, b]), 0, 6, priority=1), story.job(story.sim.pool("p", [a, b]), 5, 1)
    story.check([11, 6], a_overtime=1, b_served=2)


def test_a_holder_whose_own_step_lets_another_preempt_it_is_interrupted(story):
    desk = story.sim.resource("d", preemptive=True)

    def holder():
        with desk.request(priority=-1) as turn:
            yield turn
            yield story.env.timeout(2)
            turn.priority = 1
            with pytest.raises(simpy.Interrupt):
                yield story.env.timeout(9)

    story.env.process(holder())
    story.job(desk, 1, 1)
    story.check([3], d_preempted=1)


def test_a_new_priority_keeps_the_time_of_request_and_is_no_reneging(story):
    desk = story.sim.resource("d")
    story.job(desk, 0, 5), story.job(desk, 1, 1, priority=1), story.job(desk, 2, 1)
    story.at(3, lambda: setattr(story.turns[1], "priority", 0))
    story.check([5, 6, 7], d_reneged=0, d_served=3)


@pytest.mark.parametrize(("patience", "end", "wait"), [(None, 7, 8 / 3), (4, "left", 3 / 2)])
def test_a_move_joins_the_back_and_keeps_the_wait_and_the_patience(story, patience, end, wait):
    a, b = map(story.sim.resource, "ab")
    story.job(a, 0, 9), story.job(b, 0, 5), story.job(a, 1, 1, patience=patience), story.job(b, 2, 1)
    story.at(3, lambda: story.turns[2].move_to(b))
    story.check([9, 5, end, 6], a_reneged=0, b_wait=wait)


def test_a_store_measures_itself_and_a_filter_holds_nobody_up(story):
    store = story.sim.store("s", 1)
    story.at(0, lambda: story.turns.update(choosy=store.get(lambda item: item == "y")))
    story.at(1, lambda: store.put("x")), story.at(2, lambda: store.put("y")), story.at(5, store.get)
    story.check([], s_level=4 / 20, s_wait=5 / 2, s_blocked=3 / 2, s_stay=4 / 2)
    assert story.turns["choosy"].value == "y"


def test_a_container_measures_itself(story):
    tank = story.sim.container("c", 10, initial=4)
    story.at(1, lambda: tank.get(6)), story.at(5, lambda: tank.put(5))
    story.at(6, lambda: tank.put(9)), story.at(10, lambda: tank.get(2))
    story.check([], c_level=(4 * 5 + 3 * 5 + 10 * 10) / 20, c_wait=4 / 2, c_blocked=4 / 2)


def test_a_level_has_quantiles_by_time(story):
    level = story.sim.level("l", quantiles=[0.5, 0.9, 1], above=[1])
    for time, value in (4, 1), (15, 2), (19, 7):
        story.at(time, partial(level.set, value))
    story.check([], l_p50=1, l_p90=2, l_p100=7, l_above_1=0.25)


def test_a_run_can_be_stopped(story):
    desk = story.sim.resource("d", downtime=stop(4, 2))
    story.job(desk, 0, 2), story.job(desk, 6, 3), story.at(8, story.sim.stop)
    story.check([2, None], d_utilization=0.5, d_down=0.25)


def test_a_run_with_no_length_waits_for_paused_work_but_not_for_stops_and_shifts(story):
    crew = story.sim.resource("crew", sv.Schedule([(0, 0), (7, 1)], repeat=10))
    story.job(story.sim.resource("m", downtime=stop(4, 2, needs=crew)), 0, 5)
    story.check([10], length=None, m_down=0.5, m_utilization=0.5)


def test_the_warm_up_is_left_out(story):
    machine = story.sim.resource("m", downtime=stop(4, 2), quantiles=[1])
    pool = story.sim.pool("p", [machine])
    story.job(pool, 0, 3), story.job(pool, 0, 1), story.job(pool, 5, 2)
    story.check([3, 4, 8], warmup=5, length=10, m_down=0.3, m_stops=1, m_wait_p100=1, p_served=1, p_wait=1)


@pytest.mark.parametrize(("warmup", "share"), [(0, 0.3), (8, 0.1)])
@pytest.mark.parametrize("rule", ["finish", "pause"])
def test_the_report_is_told_the_share_off_shift(story, warmup, share, rule):
    story.sim.resource("d", NIGHT, at_shift_end=rule)
    story.check([], warmup)
    assert story.outputs[signs.OFF_SHIFT + "d"] == pytest.approx(share)


def test_a_trace_has_the_stop_and_both_the_pool_and_its_member():
    def shop(sim):
        sim.pool("p", [sim.resource("m", downtime=stop(2, 1))]).use(3)

    trace = sv.simulate(sv.model(length=5)(shop), trace=True).trace
    rows = {name: list(zip(of.time, of.event, strict=True)) for name, of in trace.groupby("name")}
    assert rows["p"] == [(0, "request"), (0, "start"), (2, "preempt"), (3, "resume"), (4, "release")]
    assert rows["m"] == [(0, "start"), (2, "preempt"), (2, "down"), (3, "up"), (3, "resume"), (4, "release")]


# What the holder of "a" goes on to wait for; what the caveat says of it, if there is a deadlock.
JAMS = {
    "pool": (lambda sim, a: sim.pool("x", [a]).use(1), "holder holds a and waits for x"),
    "pool with a spare": (lambda sim, a: sim.pool("x", [a, sim.resource("b")]).use(1), None),
    "team": (lambda sim, a: sim.team("x", [a, sim.resource("b")]).use(1), "holder holds a and waits for x"),
    "units": (lambda sim, a: sim.pool("x", [a, sim.resource("b")]).use(1, units=2), "waits for x"),
    "crew": (lambda sim, a: sim.resource("x", downtime=stop(1, 1, needs=a)).use(2), "holder holds a"),
    "long repair": (lambda sim, a: sim.resource("x", downtime=stop(1, 500)).use(2), None),
}


@pytest.mark.parametrize("case", JAMS)
def test_the_deadlock_caveat(case):
    ask, told = JAMS[case]

    def holder(sim, a):
        with a.request() as turn:
            yield turn
            yield ask(sim, a)

    shop = sv.model(length=100)(lambda sim: sim.env.process(holder(sim, sim.resource("a"))))
    caveats = [warning for warning in sv.simulate(shop).warnings if "deadlock" in warning]
    assert [told in caveat for caveat in caveats] == ([True] if told else [])


@pytest.mark.parametrize("stops_break_it", [False, True])
def test_a_deadlock_ends_a_run_with_no_length_unless_a_stop_will_break_it(story, stops_break_it):
    story.sim.resource("other", downtime=stop(3, 1))
    a = story.sim.resource("a", downtime=stop(9, 1) if stops_break_it else None)

    def holder():
        with a.request() as turn, suppress(simpy.Interrupt):
            yield turn
            yield story.sim.pool("p", [a]).use(1)

    story.env.process(holder())
    story.job(a, 1, 1)
    story.check([11 if stops_break_it else None], length=None)
    assert any(name.startswith(signs.DEADLOCK) for name in story.outputs) != stops_break_it


def stranger():
    return Story().sim.resource("old")


BAD = [
    (lambda sim, a: a.request(units=3), "3 units were asked of a, which can give at most 2"),
    (lambda sim, a: sim.pool("p", [a]).use(1, units=3), "asked of p"),
    (lambda sim, a: sim.team("t", [a, sim.resource("b")]).use(1, units=2), "asked of t"),
    (lambda sim, a: sim.team("t", [a, sim.pool("p", [a]), sim.resource("b", 9)]).use(1, units=2), "of t"),
    (lambda sim, a: a.use(1, units=0), "units asked of a"),
    (lambda sim, a: a.use(1, units=1.5), "units asked of a"),
    (lambda sim, a: sim.team("t", [a, a]), "team t has a twice"),
    (lambda sim, a: sim.pool("p", [a, a]), "pool p has a twice"),
    (lambda sim, a: sim.pool("p", []), "pool p takes a list"),
    (lambda sim, a: sim.pool("p", [a], rule="best"), "best"),
    (lambda sim, a: sim.resource("b", -1), "capacity of b"),
    (lambda sim, a: a.set_capacity(-1), "capacity of a"),
    (lambda sim, a: sim.store("s", -1), "capacity of s"),
    (lambda sim, a: sim.container("c", -1), "capacity of c"),
    (lambda sim, a: sim.container("c", 5).get(6), "amount for c"),
    (lambda sim, a: sim.resource("b", at_shift_end="drop"), "drop"),
    (lambda sim, a: sim.team("t", [a, stranger()]), "old, which belongs to another run"),
    (lambda sim, a: sim.resource("b", downtime=stop(1, 1, needs=stranger())), "old, which belongs to"),
    (lambda sim, a: a.request().move_to(stranger()), "of this run"),
    (lambda sim, a: a.request().move_to(sim.resource("b")), "this one for a is not"),
    (lambda sim, a: sim.resource("b", downtime=5), "downtime of b"),
    (lambda sim, a: sim.resource("b", math.inf, downtime=stop(1, 1)), "b can have at most 10,000"),
    (lambda sim, a: sim.resource("b", downtime=stop(1, 1)).set_capacity(math.inf), "b can have at most"),
    (lambda sim, a: sim.resource("b", downtime=stop(sv.Uniform(low=-2, high=-1), 1)), "downtime 1 after"),
    *[(lambda sim, a, x=x: stop(x, 1), "Downtime's after") for x in (-1, 0, math.nan, "soon")],
    *[(lambda sim, a, x=x: stop(1, x), "Downtime's lasts") for x in (-1, math.inf, None)],
    (lambda sim, a: stop(1, 1, clock="wall"), "wall"),
    (lambda sim, a: stop(1, 1, work="drop"), "drop"),
    (lambda sim, a: stop(1, 1, needs="fitter"), "fitter"),
]


@pytest.mark.parametrize(("act", "told"), BAD)
def test_bad_input_is_refused_by_name(story, act, told):
    with pytest.raises(sv.InputError, match=told):
        act(story.sim, story.sim.resource("a", 2))
