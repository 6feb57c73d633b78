"""How often a log's arrivals are said to rise or fall. Usage: python benchmarks/drifting.py"""

from itertools import product

import numpy as np

from reporting import share, table, trials
from simverdict.tables.readers.drift import drift

WEEKDAYS = np.array([1.3, 1.2, 1.1, 1.1, 1.1, 0.7, 0.5])
HOLIDAYS, DAYS_VARY_BY, NOON = 0.03, 0.2, 12 * 3600


def is_warned(weeks: int, a_day: float, last_third: float, seed: int) -> bool:
    """Of a log with a weekly pattern and holidays, whose rate is multiplied in its last third."""
    rng, days = np.random.default_rng([weeks, seed]), np.arange(7 * weeks)
    rates = a_day * WEEKDAYS[days % 7] * rng.gamma(DAYS_VARY_BY**-2, DAYS_VARY_BY**2, len(days))
    rates[rng.random(len(days)) < HOLIDAYS] *= 0.05
    rates[2 * len(days) // 3 :] *= last_third
    return drift(np.repeat(86_400.0 * days + NOON, rng.poisson(rates))) is not None


if __name__ == "__main__":
    table(
        ["Weeks", "Cases a day", "Steady: warned %", "Halved in the last third: warned %"],
        (
            [*size, *(share([is_warned(*size, factor, seed) for seed in trials(400)]) for factor in (1, 0.5))]
            for size in product((4, 21), (8, 100))
        ),
    )
