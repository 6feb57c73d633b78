"""Steady state under schedules, and quantiles under patterns."""

import math

import pytest

import simverdict as sv
from simverdict.probes.rhythm import period_and_beat
from simverdict_models import mg1

PEAK = sv.Schedule([(0, 1), (400, 5), (500, 1)], repeat=600)  # a mean of 10 / 6


def sampled(mean_at, length=None):
    """Exponential values at Poisson times, as a tally and as a level."""

    @sv.model(length=length)
    def sampled(sim):
        gap, size = sim.stream("gap", sv.Exponential(mean=1)), sim.stream("size", sv.Exponential(mean=1))
        tally, level = sim.tally("x"), sim.level("held")

        def measure():
            while True:
                yield sim.env.timeout(gap())
                tally.record(x := size() * mean_at(sim.env.now))
                level.set(x)

        sim.env.process(measure())

    return sampled


def above(x):
    return (5 * math.exp(-x) + math.exp(-x / 5)) / 6


@pytest.mark.parametrize("how", [{"precision": 0.1}, {"length": 20_000}, {"method": "area"}])
@pytest.mark.parametrize(
    ("output", "what", "exact"),
    [
        ("x", {}, 10 / 6),
        ("x", {"above": 3}, above(3)),
        ("x", {"quantile": 1 - above(4)}, 4),
        ("held", {"quantile": 1 - above(4)}, 4),
    ],
)
def test_a_schedule_that_the_model_reads_is_kept_in_whole_periods(output, what, exact, how, near):
    result = sv.steady_state(sampled(PEAK.at), output, **what, **how)
    assert near(result[output], exact)
    assert result.warmup % 600 == result.length % 600 == 0 and result.length >= 20 * 600


def test_arrivals_and_a_rota_are_kept_in_their_common_period(near):
    @sv.model(warmup=10)
    def desk(sim):
        gap = sim.arrivals("calls", sv.Schedule([(0, 0.5), (30, 2)], repeat=40))
        clerk = sim.resource("clerk", sv.Schedule([(0, 2), (20, 1)], repeat=60))
        work = sim.stream("work", sv.Exponential(mean=0.5))

        def calls():
            while True:
                yield sim.env.timeout(gap())
                clerk.use(work())

        sim.env.process(calls())

    result = sv.steady_state(desk, "clerk.served")
    assert near(result["clerk.served"], 35 / 40) and result.warmup % 120 == result.length % 120 == 0


@pytest.mark.parametrize(
    ("periods", "period", "beat"),
    [([], 0, 0), ([1440, 10080], 10080, 0), ([7, 11], 77, 0), ([0.1, 0.25], 0.5, 0), ([24, 35], 35, 840)],
)
def test_the_common_period(periods, period, beat):
    assert period_and_beat(periods) == pytest.approx((period, beat))


def test_periods_that_slip_slowly_must_meet_in_every_phase(near):
    a, b = (sv.Schedule([(0, 0), (period / 2, 2)], repeat=period) for period in (100, 100.5))
    design = sampled(lambda now: a.at(now) * b.at(now))
    assert "too few whole periods" in sv.steady_state(design, "x", length=3000).warnings[0]
    assert near(sv.steady_state(design, "x", precision=0.2)["x"], 1)


def test_too_few_periods_are_named_with_a_length_that_does():
    for length in (300, 600, 6000):
        warning = sv.steady_state(sampled(PEAK.at), "x", length=length).warnings[0]
        assert "too few whole periods" in warning and "18,000" in warning


def test_a_warm_up_that_is_given_is_exact_and_whole_periods_follow():
    result = sv.steady_state(sampled(PEAK.at), "x", warmup=50, length=18_100)
    assert (result.warmup, result.length) == (50, 18_000)


def test_periods_that_are_not_exact_in_binary_fill_the_length():
    fast = sv.Schedule([(0, 1), (10, 2)], repeat=30.1)
    assert sv.steady_state(sampled(fast.at), "x", warmup=0.3, length=903).length == pytest.approx(903)


def test_a_schedule_first_read_late_starts_the_record_again(near):
    result = sv.steady_state(sampled(lambda now: PEAK.at(now) if now > 2000 else 1), "x")
    assert near(result["x"], 10 / 6) and result.warmup > 2000 and result.length % 600 == 0


@pytest.mark.parametrize("how", [{}, {"warmup": 0}, {"length": 50_000}, {"quantile": 1 - 1 / math.e}])
def test_the_long_run_follows_the_last_change(how, near):
    result = sv.steady_state(sampled(sv.Schedule([(0, 1), (30_000, 2), (90_000, 2)]).at), "x", **how)
    assert near(result["x"], 2) and 30_000 <= result.warmup < 40_000 and not result.warnings


def test_a_run_that_ends_before_the_last_change_is_not_trusted():
    result = sv.steady_state(sampled(sv.Schedule([(0, 1), (1e9, 2)]).at), "x", length=5000)
    assert "cannot be trusted" in result.conclusion and "last change" in result.warnings[0]


def test_the_models_own_length_shows_a_pattern_that_no_schedule_tells_of():
    result = sv.steady_state(sampled(lambda now: 1, length=40_000), "x", precision=0.2)
    assert result.warmup + result.length >= 40_000


def test_cycles_give_way_to_periods_and_cannot_be_tilted(near):
    @sv.model
    def both(sim):
        mg1.function(sim, shape=1)
        sampled(PEAK.at).function(sim)

    result = sv.steady_state(both, "x", method="regenerative")
    assert near(result["x"], 10 / 6) and "no moment regenerates" in result.warnings[-1]
    with pytest.raises(sv.InputError, match="follows a Schedule"):
        sv.steady_state(both, "server.wait", above=9, sampling={"gap": sv.Exponential(mean=0.5)})


@pytest.mark.parametrize("hold", [1, math.sqrt(2), math.sqrt(0.5)])
def test_a_level_that_switches_like_clockwork_has_its_quantiles(hold):
    @sv.model
    def lamp(sim):
        level, noise = sim.level("level"), sim.stream("noise", sv.Uniform(low=0, high=1))

        def switch():
            while True:
                for base in range(4):
                    level.set(base + noise())
                    yield sim.env.timeout(hold)

        sim.env.process(switch())

    assert sv.steady_state(lamp, "level", quantile=0.6, length=20_000)["level"].mean == pytest.approx(
        2.4, abs=0.06
    )
