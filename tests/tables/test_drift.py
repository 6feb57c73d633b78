import numpy as np

from simverdict.tables.readers.drift import drift

DAYS = 84
NOONS = 86400.0 * (np.arange(DAYS) + 0.5)
WEEKLY = np.resize([60, 50, 50, 50, 45, 20, 0], DAYS)


def test_steady_days_with_holidays_and_scatter_seldom_drift():
    rng = np.random.default_rng(0)
    means = WEEKLY * rng.gamma(11, 1 / 11, (100, DAYS)) * (rng.random((100, DAYS)) > 0.03)
    assert sum(drift(NOONS, counts) is not None for counts in rng.poisson(means)) <= 4  # 1% and 3 errors


def test_a_trend_is_a_drift():
    found = drift(NOONS, np.random.default_rng(0).poisson(WEEKLY * np.linspace(1, 2, DAYS)))
    assert found.after > 1.2 * found.before and "rise" in str(found)


def test_a_closed_week_or_a_small_change_is_none():
    assert drift(NOONS, WEEKLY * (np.arange(DAYS) < DAYS - 8)) is None
    assert drift(NOONS, WEEKLY * np.repeat([100, 110], DAYS // 2)) is None
