"""The outputs that are found in a script."""

import textwrap

import pytest

import simverdict as sv


def test_outputs_worked_by_hand(script, desk_text):
    """The k-th comes at 2k and starts at 3k, so seven have started by 20 and six have left."""
    run = sv.simulate(script(desk_text))
    expected = {"desk.wait": 3, "waits": 3, "served": 6, "customer.finished": 6, "customer.duration": 5.5}
    assert {name: run[name] for name in expected} == expected
    assert run["desk.utilization"] == 1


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


def test_the_command_line_lists_and_compares(cli, write, desk_text):
    write(desk_text)
    code, listed, _ = cli("list model.py")
    assert code == 0 and "HOURS" in listed and "desk.wait" in listed
    code, shown, _ = cli("compare model.py --vary work=1,3 --output desk.wait -n 3")
    assert code == 0 and "work=1" in shown


def test_a_default_that_only_objects_assign_is_no_output(script, ticking):
    top = "from dataclasses import dataclass\n@dataclass\nclass Visit:\n  wait: float = 0.0\nlast = Visit()"
    run = sv.simulate(script(ticking(top, "last.wait = env.now")))
    assert run.outputs == {"last.wait": 100}


def test_the_properties_of_changed_objects_are_outputs_unless_they_draw(script, ticking):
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


def test_a_comment_that_names_us_does_not_let_the_script_run_unguarded(write, cli, tmp_path, ticking):
    write("# simverdict run model.py" + ticking("n = 0", "global n; n += 1", "open('out.txt', 'w').close()"))
    code, out, _ = cli("list model.py")
    assert code == 0 and "a total" in out and not (tmp_path / "out.txt").exists()


@pytest.mark.parametrize(
    "body", ["self.n += 1", "self.times.pop()", "env.run(env.now + 5)", "while True: pass", "self.count()"]
)
def test_a_property_that_acts_is_not_asked(script, body, ticking):
    top = textwrap.dedent(f"""
        class Results:
            def __init__(self):
                self.n, self.times = 0, []
            def count(self):
                self.n += 1
            @property
            def acting(self):
                {body}
                return 1
            @property
            def latest(self):
                times = list(self.times)
                return times.pop()
        r = Results()
    """)
    run = sv.simulate(script(ticking(top, "r.count(); r.times.append(env.now)")))
    assert run.outputs == {"r.n": 100, "r.times": 50.5, "r.latest": 100}


def test_a_level_that_is_put_back_for_the_next_run_is_taken_as_the_clock_left_it(script, ticking):
    model = script(ticking("stock = 500", "global stock; stock -= 1", "stock = 500\nsimpy.Environment()"))
    assert sv.simulate(model)["stock"] == 400


def test_neither_the_number_of_the_next_run_nor_its_fresh_count_is_an_output(script, write):
    write(
        """
        import simpy

        def tick(env):
            global n
            while True:
                yield env.timeout(1)
                n += 1

        def run():
            global n
            n = 0
            env = simpy.Environment()
            env.process(tick(env))
            env.run(until=5.5)
            return n
    """,
        "shop.py",
    )
    assert sv.simulate(script("import shop\nn = shop.run()\nshop.run()")).outputs == {"n": 5}
    again = "import simpy\nfor turn in range(2):\n  env = simpy.Environment()\n  env.run(1)\n  end = env.now"
    assert sv.simulate(script(again)).outputs == {"end": 1}


@pytest.mark.parametrize("kind", ["Counter()", "defaultdict(int)"])
def test_a_count_that_never_came_up_is_zero(script, kind, ticking):
    top = f"from collections import Counter, defaultdict\nseen = {kind}"
    model = script(ticking(top, "if env.now > 200: seen['late'] += 1"))
    assert sv.simulate(model).outputs == {"seen.late": 0}
    assert sv.simulate(model, warmup=100, length=110.5)["seen.late"] == 10


def test_a_dict_may_count_by_an_enumeration(script, ticking):
    top = "import enum\nKind = enum.Enum('Kind', 'A')\nseen = {Kind.A: 0}"
    assert sv.simulate(script(ticking(top, "seen[Kind.A] += 1")))["seen.Kind.A"] == 100


def test_an_array_is_named_as_the_reason_for_no_output(script, ticking):
    model = script(ticking("import numpy as np\ncounts = np.zeros(2)", "counts[0] += 1"))
    with pytest.raises(sv.InputError, match="counts is an array"):
        sv.replicate(model, n=2, output="counts")


def test_with_no_output_named_the_sentence_is_on_a_wait_and_not_on_a_counter(script, desk_text):
    text = desk_text.replace("timeout(work)", "timeout(random.uniform(0, 6))")
    assert "the mean desk.wait is" in sv.replicate(script(f"import random\n{text}"), n=10).conclusion
