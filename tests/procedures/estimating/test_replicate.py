import pytest

import simverdict as sv


def test_replications_go_on_to_a_precision(clinic):
    relative = sv.replicate(clinic(nurses=3), precision=0.1, output="nurse.wait")["nurse.wait"]
    assert 0.05 < relative.half_width / relative.mean <= 0.1
    absolute = sv.replicate(clinic, precision=0.01, absolute=True, output="nurse.utilization", workers=2)
    assert absolute["nurse.utilization"].half_width <= 0.01
    assert "cap on n" in " ".join(sv.replicate(clinic, n=60, precision=0.01, output="nurse.wait").warnings)


def test_an_output_that_is_always_0_has_an_honest_interval():
    never = sv.black_box(lambda seed: {"failed": False})
    assert sv.replicate(never, n=100)["failed"].high == pytest.approx(1 - 0.025**0.01)
    assert "too near 0" in " ".join(sv.replicate(never, precision=0.1, output="failed").warnings)


def test_mser_finds_the_time_that_a_crowd_takes_to_clear(crowded):
    # The queue drains at 0.5 a unit of time, so in 400, give or take 50.
    result = sv.replicate(crowded, n=2, output="desk.wait", warmup="mser")
    assert 350 < result.to_dict()["settings"]["warmup"] < 1000
