import math

import pytest

import simverdict as sv
from simverdict_models import mg1

MM1 = mg1(shape=1)


@pytest.mark.parametrize("method", ["batch-means", "area", "regenerative"])
@pytest.mark.parametrize(
    ("output", "exact"),
    [("time_in_system", 1), ("server.queue_length", 0.5), ("server.utilization", 0.5), ("server.served", 1)],
)
def test_every_kind_of_output_reaches_its_precision(method, output, exact, near):
    result = sv.steady_state(MM1, output, method=method, precision=0.1)
    assert near(result[output], exact) and not result.warnings
    assert result[output].half_width <= 0.1 * result[output].mean


@pytest.mark.parametrize(
    ("output", "exact"),
    [("time_in_system", math.log(10)), ("server.wait", math.log(5)), ("server.queue_length", 2)],
)
def test_quantiles(output, exact, near):
    assert near(sv.steady_state(MM1, output, quantile=0.9, precision=0.1)[output], exact)


def test_a_formula_means_what_it_does_in_a_replication(near):
    @sv.model(length=10)
    def priced(sim):
        mg1.function(sim, shape=1)
        sim.output("cost", lambda o: o["server.served"] + 10 * o["server.wait"] * o["server.utilization"])

    assert near(sv.steady_state(priced, "cost")["cost"], 12.5)


def test_mser_finds_the_time_that_a_crowd_takes_to_clear(crowded, near):
    # The queue drains at 0.5 a unit of time, so in 400, give or take 50.
    result = sv.steady_state(crowded, "desk.queue_length", precision=0.1)
    assert result.warmup > 200 and near(result["desk.queue_length"], 0.5)


def test_a_warm_up_that_is_too_short_is_not_trusted(crowded):
    result = sv.steady_state(crowded, "desk.queue_length", warmup=0, length=30_000)
    assert result.warmup == 0 and "cannot be trusted" in result.conclusion


def test_a_short_run_says_how_long_would_do():
    result = sv.steady_state(mg1(service_rate=1.1), "time_in_system", length=2000)
    assert "cannot be trusted" in result.conclusion and "A length of about" in result.warnings[0]


def test_an_overloaded_design_is_refused_or_flagged(crowded):
    with pytest.raises(sv.Error, match=r"rho is 1\.1"):
        sv.steady_state(mg1(service_rate=1 / 1.1), "time_in_system")
    assert "drifting" in sv.steady_state(crowded(rate=1.1), "desk.wait", length=30_000).warnings[0]


def test_a_cap_is_stated():
    assert (
        "reached its cap"
        in sv.steady_state(mg1, "time_in_system", precision=0.001, length=20_000).warnings[0]
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"output": "desk.wiat"}, "Did you mean 'desk.wait'"),
        ({"output": "desk.still_waiting"}, "only at the end"),
        ({"method": "regenerative"}, r"sim\.regenerate"),
        ({"output": "desk.served", "quantile": 0.5}, "no quantiles"),
        ({"precision": 5}, "absolute=True"),
    ],
)
def test_a_mistake_is_named(crowded, arguments, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.steady_state(crowded, **{"output": "desk.wait"} | arguments)
