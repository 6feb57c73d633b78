"""The parameters and outputs that are found in a script."""

import textwrap

import pytest

import simverdict as sv

DESK = """
import simpy

GAP, work = 2, 3
HOURS = 2
END = HOURS * 10
served = 0
waits = []

def customer(env, desk):
    global served
    came = env.now
    with desk.request() as turn:
        yield turn
        waits.append(env.now - came)
        yield env.timeout(work)
    served += 1

def door(env, desk):
    while True:
        env.process(customer(env, desk))
        yield env.timeout(GAP)

env = simpy.Environment()
desk = simpy.Resource(env, capacity=1)
env.process(door(env, desk))
env.run(until=END)
"""


def test_outputs_worked_by_hand(script):
    """The k-th comes at 2k and starts at 3k, so seven have started by 20 and six have left."""
    run = sv.simulate(script(DESK))
    expected = {"desk.wait": 3, "waits": 3, "served": 6, "customer.finished": 6, "customer.duration": 5.5}
    assert {name: run[name] for name in expected} == expected
    assert run["desk.utilization"] == 1


def test_derived_values_follow_a_parameter(script):
    desk = script(DESK)
    assert set(desk.parameters) == {"GAP", "work", "HOURS", "desk.capacity"}
    assert sv.simulate(desk(HOURS=4, work=1))["served"] == 20


def test_own_lists_and_counts_start_after_the_warmup(script):
    """Those who start in (10, 20) waited 4, 5 and 6."""
    run = sv.simulate(script(DESK), warmup=10, length=10)
    assert (run["waits"], run["desk.wait"], run["served"]) == (5, 5, 3)


def test_names_that_were_not_found_are_explained(script):
    desk = script(DESK)
    with pytest.raises(sv.InputError, match="HOURS"):
        desk(HOUR=1)
    with pytest.raises(sv.InputError, match=r"Line 5 of model\.py computes END"):
        desk(END=1)
    with pytest.raises(sv.InputError, match="came is made inside a function, at line 11"):
        sv.replicate(desk, n=2, output="came")


def test_a_class_of_settings_in_another_file_and_a_class_with_its_environment(script, write):
    write("class g:\n    nurses = 1\n    end = 10\n", "settings.py")
    model = script("""
        import simpy
        from settings import g

        class Ward:
            def __init__(self):
                self.env = simpy.Environment()
                self.nurse = simpy.Resource(self.env, capacity=g.nurses)

            def visit(self):
                with self.nurse.request() as turn:
                    yield turn
                    yield self.env.timeout(2)

            def run(self):
                for _ in range(4):
                    self.env.process(self.visit())
                self.env.run(until=g.end)

        for run in range(5):
            Ward().run()
    """)
    one, two = (sv.simulate(model(**{"g.nurses": n})) for n in (1, 2))
    assert (one["nurse.wait"], two["nurse.wait"]) == (3, 1)
    assert any("second environment at line 6" in warning for warning in one.warnings)


def test_a_function_gives_its_arguments_and_what_it_returns(script):
    model = script(
        """
        import simpy

        def main(end=5, step=1.0):
            env = simpy.Environment()
            env.run(end * step)
            return {"clock": env.now, "marks": [1, 2, 6]}

        if __name__ == "__main__":
            raise SystemExit("not to be reached")
        """,
        call="main",
    )
    run = sv.simulate(model(step=2.0))
    assert (run["clock"], run["marks"]) == (10, 3)


def test_stores_containers_and_resources_made_in_a_loop(script):
    run = sv.simulate(
        script("""
        import simpy

        env = simpy.Environment()
        shelf, tank = simpy.Store(env, 1), simpy.Container(env, 10, init=10)
        tools = {name: simpy.PriorityResource(env) for name in ("saw", "drill")}

        def maker():
            for part in range(2):
                yield shelf.put(part)

        def taker():
            for _ in range(2):
                yield env.timeout(2)
                yield shelf.get()
                yield tank.get(5)
            yield tools["saw"].request(priority=1)

        env.process(maker())
        env.process(taker())
        for end in range(1, 9):
            env.run(until=end)
    """)
    )
    expected = {"shelf.level": 0.5, "shelf.blocked": 1, "shelf.stay": 2, "shelf.wait": 0, "tank.level": 3.75}
    expected |= {"tools[saw].utilization": 0.5, "tools[drill].utilization": 0}
    assert {name: run[name] for name in expected} == expected


def test_a_resource_with_rules_of_its_own_keeps_them(script):
    run = sv.simulate(
        script("""
        import simpy

        class Newest(list):
            def append(self, request):
                self.insert(0, request)

        class Stack(simpy.Resource):
            PutQueue = Newest

        def job(work):
            with desk.request() as turn:
                yield turn
                yield env.timeout(work)

        env = simpy.Environment()
        desk = Stack(env)
        for work in (1, 2, 4):
            env.process(job(work))
        env.run()
    """)
    )
    assert run["desk.wait"] == (0 + 1 + 5) / 3


def test_a_loops_last_turn_is_no_output_but_each_machine_is(script):
    model = script("""
        import time, simpy
        UNUSED = 3

        class Machine:
            def __init__(self, cycle):
                self.made, self.tool = 0, simpy.Resource(env)
                env.process(self.work(cycle))

            def work(self, cycle):
                while True:
                    yield env.timeout(cycle)
                    self.made += 1

        for run in range(1):
            began = time.time()
            env = simpy.Environment()
            machines = [Machine(1), Machine(10)]
            env.run(until=25)
            total = 0
            for machine in machines:
                made = machine.made
                total += made
            took = time.time() - began
    """)
    own = {name: value for name, value in sv.simulate(model).outputs.items() if "tool" not in name}
    assert own == {"machines[0].made": 24, "machines[1].made": 2, "total": 26}
    with pytest.raises(sv.InputError, match="never reads UNUSED"):
        model(UNUSED=4)


def test_results_that_are_cleared_for_the_next_run_or_kept_in_a_function(script):
    run = sv.simulate(
        script("""
        import simpy
        served, times = 0, []

        class Desk:
            def __init__(self, env):
                self.resource, self.calls = simpy.Resource(env), 0

        def work(env, desk, own):
            global served
            while True:
                yield env.timeout(2)
                served, desk.calls = served + 1, desk.calls + 1
                times.append(env.now)
                own.append(1 + env.now)

        def main():
            global served
            for _ in range(3):
                env, own = simpy.Environment(), []
                office = Desk(env)
                gate = Desk(env)
                env.process(work(env, gate, own))
                env.run(until=7)
                served = 0
                times.clear()

        main()
    """)
    )
    expected = {"served": 3, "times": 4, "own": 5, "gate.calls": 3, "resource[office].served": 0}
    assert {name: run[name] for name in expected} == expected


def test_hand_edits_work_as_in_simpy(script):
    """A request keeps its place whatever its priority becomes, and a level follows the list of items."""
    run = sv.simulate(
        script("""
        import simpy

        def shift():
            first, second, third = (desk.request(priority=1) for _ in range(3))
            third.priority, third.unit = 0, "mine"
            overtook.append(desk.queue[0] is third)
            yield shelf.put("a") & shelf.put("b")
            yield env.timeout(10)
            shelf.items.remove("a")
            yield env.timeout(10)
            shelf.items = []

        env, overtook = simpy.Environment(), []
        desk, shelf, many = simpy.PriorityResource(env), simpy.Store(env), simpy.Resource(env, float("inf"))
        env.process(shift())
        env.run(100)
    """)
    )
    assert (run["overtook"], run["shelf.level"], run["many.utilization"]) == (0, 0.3, 0)


def test_the_command_line_lists_and_compares(cli, write):
    write(DESK)
    code, listed, _ = cli("list model.py")
    assert code == 0 and "HOURS" in listed and "desk.wait" in listed
    code, shown, _ = cli("compare model.py --vary work=1,3 --output desk.wait -n 3")
    assert code == 0 and "work=1" in shown


TICKING = """
import simpy
{top}

def tick(env):
    while True:
        yield env.timeout(1)
        {each}

env = simpy.Environment()
env.process(tick(env))
env.run(until=100.5)
{after}
"""


def ticking(top, each, after=""):
    return TICKING.format(top=top, each=each, after=after)


@pytest.mark.parametrize(
    ("top", "each", "name"),
    [
        ("class P:\n  n = 0\nclass Order:\n  def __init__(self):\n    P.n += 1", "Order()", "P.n"),
        ("n = 0", "global n; n = n + 1", "n"),
        ("seen = {}", "seen['k'] = seen.get('k', 0) + 1", "seen.k"),
        ("seen, KIND = {'a': 0}, 'a'", "seen[KIND] += 1", "seen.a"),
        ("class Stats:\n  n = 0\nstats = Stats()", "stats.n += 1", "stats.n"),
        ("class S:\n  __slots__ = ('n',)\n  def __init__(self):\n    self.n = 0\ns = S()", "s.n += 1", "s.n"),
        ("class S:\n  def reset(self):\n    self.n = 0\ns = S()\ns.reset()", "s.n += 1", "s.n"),
        ("line = {'cut': {'time': {'busy': 0}}}", "line['cut']['time']['busy'] += 1", "line.cut.time.busy"),
    ],
)
def test_a_count_starts_afresh_after_the_warmup_however_it_is_written(script, top, each, name):
    model = script(ticking(top, each))
    assert sv.simulate(model)[name] == 100 and name not in model.parameters
    assert sv.simulate(model, warmup=50.5, length=30)[name] == 30


def test_a_count_of_the_object_that_runs_the_clock_starts_afresh_too(script):
    model = script("""
        import simpy

        class Shop:
            def sell(self):
                while True:
                    yield self.env.timeout(1)
                    self.sold += 1

            def run(self):
                self.env, self.sold = simpy.Environment(), 0
                self.env.process(self.sell())
                self.env.run(until=100.5)

        Shop().run()
    """)
    assert sv.simulate(model, warmup=50.5, length=30)["sold"] == 30


def test_a_total_that_keeps_its_warmup_is_named(script):
    model = script(ticking("n = cost = odd = 0", "global n, cost, odd; n += 1; cost = 3 * n; odd = n % 2"))
    run = sv.simulate(model, warmup=50.5, length=30)
    assert (run["n"], run["cost"]) == (30, 240)
    assert "What the warm-up added is still in cost." in run.warnings[0]
    assert not sv.simulate(model).warnings


def test_a_total_that_is_worked_out_after_the_run_is_not_reported_as_zero(script):
    top = "class P:\n  n = total = 0\ndef add_up():\n  P.total = 2 * P.n"
    model = script(ticking(top, "P.n += 1", "add_up()"))
    assert sv.simulate(model)["P.total"] == 200
    with pytest.raises(sv.InputError, match=r"the lines after env\.run are not run"):
        sv.replicate(model, n=2, output="P.total", length=30)


def test_a_default_that_only_objects_assign_is_no_output(script):
    top = "from dataclasses import dataclass\n@dataclass\nclass Visit:\n  wait: float = 0.0\nlast = Visit()"
    run = sv.simulate(script(ticking(top, "last.wait = env.now")))
    assert run.outputs == {"last.wait": 100}


def test_the_properties_of_changed_objects_are_outputs_unless_they_draw(script):
    top = textwrap.dedent("""
        import random
        class Results:
            def __init__(self):
                self.total = 0
            @property
            def mean(self):
                return self.total / 100
            @property
            def next_gap(self):
                return random.random()
            @property
            def broken(self):
                return 1 / 0
        results, unused = Results(), Results()
    """)
    model = script(ticking(top, "results.total += env.now"))
    found = {name: x for name, x in sv.simulate(model).outputs.items() if not name.endswith("total")}
    assert found == {"results.mean": 50.5}
    assert "results.mean" not in sv.simulate(model, warmup=10, length=10).outputs


@pytest.mark.parametrize(
    ("top", "step", "name"),
    [
        ("WARD = {'beds': 1, 'rule': len}", "WARD['beds']", "WARD.beds"),
        ("SITE = dict(ward={'beds': 1})", "SITE['ward']['beds']", "SITE.ward.beds"),
        ("WARD = {'beds': 7}\nWARD['beds'] = 1", "WARD['beds']", "WARD.beds"),
        ("from types import SimpleNamespace as Ward\nW = [Ward(beds=1)]", "W[0].beds", "W[0].beds"),
    ],
)
def test_a_constant_within_a_dict_or_an_object_is_a_parameter(script, top, step, name):
    model = script(ticking(f"{top}\nn = 0", f"global n; n += {step}"))
    assert [sv.simulate(design)["n"] for design in (model, model(**{name: 3}))] == [100, 300]


def test_a_dict_is_set_whole_or_by_its_entries_but_not_both(script, cli):
    model = script(ticking("WARD = {'beds': 1, 'bays': 1}\nn = 0", "global n; n += WARD['beds']"))
    assert sv.simulate(model(WARD={"beds": 2}))["n"] == 200
    with pytest.raises(sv.InputError, match=r"WARD\.beds is a part of WARD"):
        sv.simulate(model(WARD={"beds": 2}, **{"WARD.beds": 3}))
    wholes = "WARD={'beds':1,'bays':1},{'beds':2,'bays':1}"
    assert cli(["compare", "model.py", "--vary", wholes, "--output", "n", "-n", "2"])[0] == 0


def test_a_comment_that_names_us_does_not_let_the_script_run_unguarded(write, cli, tmp_path):
    write("# simverdict run model.py" + ticking("n = 0", "global n; n += 1", "open('out.txt', 'w').close()"))
    code, out, _ = cli("list model.py")
    assert code == 0 and "a total" in out and not (tmp_path / "out.txt").exists()


OWN_GRANTS = (
    "class Desk(simpy.Resource):\n    def _do_put(self, event):\n        return super()._do_put(event)\n"
)


@pytest.mark.parametrize(
    "text",
    [
        DESK.replace(
            "GAP, work", "from simpy.resources.resource import Request\nTurn = list[Request]\nGAP, work"
        ),
        DESK.replace("GAP, work", f"{OWN_GRANTS}GAP, work").replace("desk = simpy.Resource", "desk = Desk"),
    ],
    ids=["a type hint", "its own grants"],
)
def test_a_script_that_builds_on_simpys_machinery_loses_no_output_caveat_or_trace(script, text):
    plain = sv.simulate(script(DESK), trace=True)
    model = script(text)
    run = sv.simulate(model, trace=True)
    assert run.outputs == plain.outputs and run.warnings == plain.warnings != []
    assert run.trace.equals(plain.trace) and run.event_log("pm4py").equals(plain.event_log("pm4py"))
    assert "The longest wait is 6" in sv.replay(model).conclusion
