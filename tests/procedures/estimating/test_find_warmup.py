import simverdict as sv


def test_the_rules_find_the_time_that_a_crowd_takes_to_clear(crowded):
    # The queue drains at 0.5 a unit of time, so in 400, give or take 50.
    welch = sv.find_warmup(crowded, "desk.queue_length", length=2000)
    assert 350 < welch.warmup < 800 and set(welch.table["rule"]) == {"MSER-5", "Abate–Whitt"}
    assert len(welch.plot().axes[0].lines) == 4


def test_an_overloaded_design_gets_no_warm_up(crowded):
    assert "cannot be trusted" in sv.find_warmup(crowded(rate=1.2, waiting=0), "desk.wait", n=5).conclusion
