import pytest

import simverdict as sv


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: sv.steady_state(model, "noise"),
        lambda model: sv.steady_state(model, "saw.wait"),
        lambda model: sv.over_time(model, "noise", 1000, n=3, workers=1),
        lambda model: sv.find_warmup(model, "noise", n=3, workers=1),
        lambda model: sv.simulate(model),
        lambda model: sv.simulate(model, trace=True),
    ],
)
def test_a_deadlock_is_named(tangled, ask):
    assert any("deadlock" in warning and "drill" in warning for warning in ask(tangled).warnings)


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: sv.steady_state(model, "desk.served", length=10_000),
        lambda model: sv.over_time(model, "desk.served", 250, n=10, warmup=200, workers=1),
    ],
)
def test_a_growing_queue_is_named_whichever_output_is_asked_for(crowded, ask):
    assert any("kept growing" in warning for warning in ask(crowded(rate=1.2, waiting=0)).warnings)
