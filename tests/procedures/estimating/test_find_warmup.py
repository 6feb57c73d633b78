import simverdict as sv


def test_the_rules_find_the_time_that_a_crowd_takes_to_clear(crowded):
    # The queue drains at 0.5 a unit of time, so in 400, give or take 50. A clear cut is lengthened by half.
    welch = sv.find_warmup(crowded, "desk.queue_length", length=2000)
    assert 350 < welch.warmup / 1.5 < 800 and set(welch.table["rule"]) == {"MSER-5", "Abate–Whitt"}
    assert len(welch.plot().axes[0].lines) == 4


def test_an_overloaded_design_gets_no_warm_up(crowded):
    assert "cannot be trusted" in sv.find_warmup(crowded(rate=1.2, waiting=0), "desk.wait", n=5).conclusion


def tank(price, filling):
    """A daily swing, on a level that starts 20 too low and closes the gap at the rate `filling`."""

    @sv.model(length=24)
    def tank(sim):
        level, noise = sim.level("level"), sim.stream("noise", sv.Exponential(mean=1))

        def follow():
            while True:
                level.set(price.at(sim.env.now) + noise() - 20 * (1 - filling) ** sim.env.now)
                yield sim.env.timeout(1)

        sim.env.process(follow())

    return tank


DAILY = sv.Schedule([(0, 0), (8, 100)], repeat=24)


def test_a_warm_up_is_whole_periods_and_is_seen_beneath_their_swing():
    # The gap falls below the noise of a day's mean, 0.06, after 115 hours.
    found = sv.find_warmup(tank(DAILY, 0.05), "level", n=10, length=1000, workers=1)
    assert found.warmup % 24 == 0 and 72 <= found.warmup <= 264 and not found.warnings


def test_one_day_cannot_show_the_warm_up_of_a_daily_pattern():
    assert "length of 288" in sv.find_warmup(tank(DAILY, 0.05), "level", n=2, workers=1).warnings[0]


def test_a_warm_up_outlasts_a_schedule_that_does_not_repeat():
    design = tank(sv.Schedule([(0, 1), (150, 1.001)]), 0.9)
    assert sv.find_warmup(design, "level", n=2, length=600, workers=1).warmup >= 150
    assert "still changes" in sv.find_warmup(design, "level", n=2, length=100, workers=1).warnings[0]
