"""What a warm-up does to a script's own numbers and lists."""

import pytest

import simverdict as sv


def test_own_lists_and_counts_start_after_the_warmup(script, desk_text):
    """Those who start in (10, 20) waited 4, 5 and 6."""
    run = sv.simulate(script(desk_text), warmup=10, length=10)
    assert (run["waits"], run["desk.wait"], run["served"]) == (5, 5, 3)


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
def test_a_count_starts_afresh_after_the_warmup_however_it_is_written(script, top, each, name, ticking):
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


def test_a_total_that_keeps_its_warmup_is_named(script, ticking):
    model = script(ticking("n = cost = odd = 0", "global n, cost, odd; n += 1; cost = 3 * n; odd = n % 2"))
    run = sv.simulate(model, warmup=50.5, length=30)
    assert (run["n"], run["cost"]) == (30, 240)
    assert "What the warm-up added is still in cost." in run.warnings[0]
    assert not sv.simulate(model).warnings


def test_a_total_that_is_worked_out_after_the_run_is_not_reported_as_zero(script, ticking):
    top = "class P:\n  n = total = 0\ndef add_up():\n  P.total = 2 * P.n"
    model = script(ticking(top, "P.n += 1", "add_up()"))
    assert sv.simulate(model)["P.total"] == 200
    with pytest.raises(sv.InputError, match=r"the lines after env\.run are not run"):
        sv.replicate(model, n=2, output="P.total", length=30)


@pytest.mark.parametrize(
    ("top", "each", "level"),
    [
        ("n = 0", "global n; n += 1 if env.now <= 60 else -1", 40),
        ("n = 0", "global n; step = 1 if env.now <= 60 else -1; n = n + step", 40),
        ("n = 0\ndef move(by):\n  global n\n  n += by", "move(1) if env.now <= 60 else move(-1)", 40),
        ("n = 500", "global n; n += 2 - 3", 420),
    ],
)
def test_a_level_is_not_taken_for_a_count(script, top, each, level, ticking):
    assert sv.simulate(script(ticking(top, each)), warmup=50.5, length=30)["n"] == level


@pytest.mark.parametrize(
    ("top", "each", "name", "at_end"),
    [
        ("n = 500", "global n; n += 1", "n", 580),
        ("from collections import Counter\nseen = Counter()", "seen.update('a')", "seen.a", 80),
        ("counts = [0, 0]", "counts[0] += 1", "counts", 40),
        ("times = []", "times.insert(0, env.now)", "times", 40.5),
        ("from collections import deque\nlast = deque(maxlen=5)", "last.append(env.now)", "last", 78),
    ],
)
def test_what_cannot_start_afresh_stands_as_at_the_end_and_is_named(script, top, each, name, at_end, ticking):
    run = sv.simulate(script(ticking(top, each)), warmup=50.5, length=30)
    assert run[name] == at_end and f"still in {name}." in run.warnings[0]


def test_a_list_that_is_rearranged_cannot_be_followed_through_a_run(script, ticking):
    model = script(ticking("times = []", "times.insert(0, env.now)"))
    with pytest.raises(sv.InputError, match="known only at the end"):
        sv.steady_state(model, "times", workers=1)


def test_a_level_that_was_taken_for_a_total_is_named_if_it_falls(script, ticking):
    model = script(ticking("stock = 0", "global stock; stock += 40 - env.now"))
    assert "stock was taken for a total" in sv.simulate(model, warmup=50.5, length=30).warnings[0]
    assert not sv.simulate(model, warmup=10.5, length=10).warnings
