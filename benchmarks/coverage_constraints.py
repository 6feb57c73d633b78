"""How often selection under limits is right. Usage: python benchmarks/coverage_constraints.py [tuning]

The values are synthetic, and go through the rule that `select` uses. Equal sampling takes the best sample
mean among the designs whose sample means keep the limit. It is given the smallest n at which it is right
95% of the time, which a user could not know. The constants were chosen with the tuning cases in view.
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy.special import gamma, ndtr, ndtri

from simverdict.stats.constrained import choose_within
from simverdict.stats.feasibility import Limit, Verdict
from simverdict.stats.selection import Ledger

TRIALS, EQUAL_TRIALS, INDIFFERENCE = 400, 2000, 0.3
# Each design's distance beyond the limit in tolerances, the cheapest first.
LADDER = np.array([9, 7, 5, 3, 1, -1, -2, -3, -3.5, -4])
ALL_AT_THE_EDGE = np.array([1] * 9 + [-1])
HALF_AND_HALF = np.array([1] * 5 + [-1] * 5)
PAIR = np.array([1, -1])


def lognormal(sigma):
    return lambda z, mean: mean * np.exp(sigma * z - sigma**2 / 2)


def rare_loss(chance):
    return lambda z, mean: mean * np.maximum(np.log(chance / ndtr(-z)), 0) / chance


def weibull(shape):
    return lambda z, mean: mean * (-np.log(ndtr(-z))) ** (1 / shape) / gamma(1 + 1 / shape)


def pareto(index):
    return lambda z, mean: mean * (index - 1) * (ndtr(-z) ** (-1 / index) - 1)


def mirrored(value):
    """An upper limit on this is a lower limit on the value."""
    return lambda z, mean: -value(z, -mean)


def normal(z, mean):
    return mean + z


def yes_or_no(z, mean):
    return 1.0 * (z < ndtri(mean))


class Case(NamedTuple):
    value: object
    bound: float
    tolerance: float
    distances: np.ndarray = LADDER
    correlation: float = 0.5
    is_noisy: bool = False  # whether the objective is an output, in steps of the indifference

    def draw(self, rng, n):
        """The limited output and the objective, with a row for each design."""
        size = len(self.distances)
        z = self.correlation**0.5 * rng.normal(size=(1 + self.is_noisy, 1, n))
        z = z + (1 - self.correlation) ** 0.5 * rng.normal(size=(1 + self.is_noisy, size, n))
        means = self.bound + self.tolerance * self.distances[:, None]
        return self.value(z[0], means), INDIFFERENCE * np.arange(size)[:, None] + self.is_noisy * z[-1]

    @property
    def best(self):
        return int(np.argmax(self.distances < 0))


TUNING = {
    "normal, ladder": Case(normal, 0, 0.1),
    "normal with a noisy objective, ladder": Case(normal, 0, 0.1, is_noisy=True),
    "0/1 at 10%, ladder": Case(yes_or_no, 0.1, 0.02),
    "lognormal 1, ladder": Case(lognormal(1), 1, 0.1),
    "loss in 10%, ladder": Case(rare_loss(0.1), 1, 0.2),
    "normal, edge": Case(normal, 0, 0.1, ALL_AT_THE_EDGE, 0),
    "0/1 at 10%, edge": Case(yes_or_no, 0.1, 0.02, ALL_AT_THE_EDGE, 0),
    "lognormal 1, edge": Case(lognormal(1), 1, 0.1, ALL_AT_THE_EDGE, 0),
    "lognormal 1.2, edge": Case(lognormal(1.2), 1, 0.2, ALL_AT_THE_EDGE, 0),
    "loss in 20%, edge": Case(rare_loss(0.2), 1, 0.2, ALL_AT_THE_EDGE, 0),
    "lognormal 2, pair": Case(lognormal(2), 1, 0.5, PAIR, 0),
}
HELD_OUT = {
    "0/1 at 2%, edge": Case(yes_or_no, 0.02, 0.01, ALL_AT_THE_EDGE, 0),
    "0/1 at 5%, edge": Case(yes_or_no, 0.05, 0.02, ALL_AT_THE_EDGE, 0),
    "0/1 at 5%, edge, correlated": Case(yes_or_no, 0.05, 0.02, ALL_AT_THE_EDGE, 0.8),
    "0/1 at 50%, edge": Case(yes_or_no, 0.5, 0.05, ALL_AT_THE_EDGE, 0),
    "lognormal 1.4, edge": Case(lognormal(1.4), 1, 0.25, ALL_AT_THE_EDGE, 0),
    "Weibull 0.6, edge": Case(weibull(0.6), 1, 0.15, ALL_AT_THE_EDGE, 0),
    "Pareto 3, edge, correlated": Case(pareto(3), 1, 0.15, ALL_AT_THE_EDGE),
    "loss in 5%, edge": Case(rare_loss(0.05), 1, 0.4, ALL_AT_THE_EDGE, 0),
    "lognormal 0.9 with a low limit, edge": Case(mirrored(lognormal(0.9)), -1, 0.1, ALL_AT_THE_EDGE, 0),
    "Weibull 0.7 with a noisy objective, ladder": Case(weibull(0.7), 1, 0.12, is_noisy=True),
    "Weibull 0.8, half and half": Case(weibull(0.8), 1, 0.12, HALF_AND_HALF, 0.3),
    "Weibull 0.6, pair": Case(weibull(0.6), 1, 0.15, PAIR, 0),
}


def trial(case, rng):
    """Whether the choice and every verdict were right, and the replications used."""
    size, drawn = len(case.distances), list(case.draw(rng, 512))
    limited = [np.empty(0)] * size

    def draw(requests):
        for design, wanted in requests:
            while wanted.stop > drawn[0].shape[1]:
                drawn[:] = map(np.hstack, zip(drawn, case.draw(rng, 1024), strict=True))
            limited[design] = drawn[0][design, : wanted.stop]
        return [drawn[1][design, wanted.start : wanted.stop] for design, wanted in requests]

    ledger, limit = Ledger(draw, size, 10**6), Limit("y", case.bound, 1, case.tolerance)
    zone = INDIFFERENCE if case.is_noisy else None
    outcome = choose_within(ledger, [limit], {"y": limited}, 20, 5120, zone, 0.95)
    is_sorted = outcome.designs(Verdict.PASSED) == np.flatnonzero(case.distances < 0).tolist()
    return is_sorted and outcome.choice.best == case.best, ledger.counts.sum()


def equal_sampling(case, rng, most):
    """The replications in all from which its choice is right 95% of the time."""
    right, counts = np.zeros(most), np.arange(1, most + 1)
    for _ in range(EQUAL_TRIALS):
        limited, objective = (x.cumsum(axis=1) / counts for x in case.draw(rng, most))
        passes = limited <= case.bound
        right += passes[case.best] & (np.where(passes, objective, np.inf).argmin(axis=0) == case.best)
    enough = right >= 0.95 * EQUAL_TRIALS
    if not enough[-most // 10 :].all():
        return equal_sampling(case, rng, 2 * most)
    return len(case.distances) * int(np.count_nonzero(~enough) + 1)


if __name__ == "__main__":
    print("| Limited output | Right, % | Replications | Equal sampling | Ratio |\n|---|---|---|---|---|")
    for seed, (name, case) in enumerate((TUNING if "tuning" in sys.argv else HELD_OUT).items()):
        rng = np.random.default_rng([seed, "tuning" in sys.argv])
        right, used = np.array([trial(case, rng) for _ in range(TRIALS)]).T
        equal = equal_sampling(case, rng, int(3 * used.mean() / len(case.distances)))
        errors = 100 * right.std() / TRIALS**0.5, used.std() / TRIALS**0.5
        cells = f"{100 * right.mean():.1f} ± {errors[0]:.1f} | {used.mean():,.0f} ± {errors[1]:.0f}"
        print(f"| {name} | {cells} | {equal:,} | {used.mean() / equal:.2f} |", flush=True)
