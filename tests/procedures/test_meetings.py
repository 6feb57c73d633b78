"""Where parts meet that were built apart: each works, with the right numbers, or is refused by name."""

import pytest

import simverdict as sv


@sv.model(time_unit="h", length=150, warmup=15)
def presses(sim, mtbf: float = 8.0, mttr: float = 2.0, clock: str = "calendar"):
    """Two presses in a pool that is never idle, and a team that repairs one at a time."""
    crew = sim.team("crew", [sim.resource("fitter"), sim.resource("hoist")])
    after, lasts = sv.Exponential(mean=mtbf), sv.Exponential(mean=mttr)
    press = sim.resource("press", 2, downtime=sv.Downtime(after=after, lasts=lasts, clock=clock, needs=crew))
    pool = sim.pool("pool", [press])

    def work():
        while True:
            yield pool.use(5)

    for _ in range(2):
        sim.env.process(work())


def down(mtbf=8.0, mttr=2.0):
    """The share of the time down, in the machine-repair queue with two machines."""
    ratio = mttr / mtbf
    return (ratio + 2 * ratio**2) / (1 + 2 * ratio + 2 * ratio**2)


@pytest.mark.parametrize("method, n", [("score", 100), ("frequency", 60), ("ipa", 20)])
def test_the_slope_of_downtime_is_that_of_theory(method, n, near):
    slope = sv.gradient(presses(clock="busy"), "press.down", "mttr", method=method, n=n, workers=1)["mttr"]
    assert near(slope, (down(mttr=2.01) - down(mttr=1.99)) / 0.02) and 0 not in slope


def test_a_race_finds_the_downtime_of_theory(near):
    race = sv.race(presses.grid(mttr=[1.0, 2.0]), minimize="press.down", events=10_000)
    assert race.best == "mttr=1.0" and near(race[race.best], down(mttr=1.0))


@sv.model(length=20)
def surge(sim, mttr: float = 2.0):
    """Now and then more units are called in, and their downtime draws from streams of its own."""
    downtime = sv.Downtime(after=sv.Exponential(mean=8), lasts=sv.Exponential(mean=mttr))
    press, is_busy = sim.resource("press", downtime=downtime), sim.stream("surge", sv.Bernoulli(p=0.04))

    def call_in():
        yield sim.env.timeout(1)
        if is_busy():
            press.set_capacity(5)

    sim.env.process(call_in())


@pytest.mark.parametrize("method", ["score", "frequency"])
def test_a_stream_that_few_replications_make_is_not_overlooked(method):
    with pytest.raises(sv.InputError, match=r"only some replications make .*downtime 1 lasts.*'difference'"):
        sv.gradient(surge, "press.stops", "mttr", method=method, n=100, workers=1)


def test_such_a_stream_turns_the_automatic_choice_to_differences():
    assert sv.gradient(surge, "press.stops", "mttr", n=100, workers=1).method == "difference"
    curve = sv.what_if(surge, "press.stops", vary="mttr", values=[2.1], n=100, workers=1)
    assert "only some replications" in str(curve.to_dict())


def test_a_model_that_fails_at_every_value_shows_its_own_error():
    with pytest.raises(sv.Error, match="Unknown clock 'sundial'"):
        sv.gradient(presses(clock="sundial"), "press.down", "mttr", method="difference")


@sv.model(time_unit="min", length=120)
def ward(sim, nurses: int = 2):
    gap, work = sim.stream("gap", sv.Exponential(mean=6)), sim.stream("work", sv.Exponential(mean=10))
    nurse = sim.resource("nurse", nurses, quantiles=[0.9], above=[10])

    def arrivals():
        while True:
            yield sim.env.timeout(gap())
            nurse.use(work())

    sim.env.process(arrivals())


def choose(procedure, output, **options):
    designs, limit = ward.grid(nurses=[2, 4]), {output: (None, 10)}
    if procedure == "trade_off":
        return sv.trade_off(designs, minimize=["nurses", output], budget=40, workers=1, **options)
    options |= {"minimize": "nurses", "subject_to": limit, "workers": 1}
    if procedure == "select":
        return sv.select(designs, tolerance={output: 8}, **options)
    return sv.optimize(ward, {"nurses": [2, 4]}, budget=40, **options)


@pytest.mark.parametrize("procedure", ["select", "optimize", "trade_off"])
def test_a_choice_does_not_pass_off_each_runs_quantile_as_that_of_all_patients(procedure):
    with pytest.raises(sv.InputError, match=r"above=\[10\], and keep its share above 10 at most 0\.1"):
        choose(procedure, "nurse.wait_p90", per="observation")
    for output in ("nurse.wait_p90", "nurse.wait_above_10"):
        assert f"For {output} this is the mean of each run's own" in choose(procedure, output).conclusion
    assert "run's own" not in choose(procedure, "nurse.queue_length").conclusion
