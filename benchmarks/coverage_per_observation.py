"""How often intervals per observation hold. Usage: python benchmarks/coverage_per_observation.py [PART ...]

Each case is a bank of days at one server, under two designs on common random numbers. A trial draws 30 days
from it. The truth is taken from every wait in the bank, so the error of keeping few values a day counts too.
"""

from typing import NamedTuple

import numpy as np

from reporting import run_parts, share, table, trials
from simverdict.experiments import per_observation
from simverdict.experiments.per_observation import PooledMean, PooledQuantile
from simverdict.stats.pooling import KNOTS, Mixture, knot_ranks

DAYS, N, Q, FASTER = 8000, 30, 0.9, 0.85
STATISTICS = ("mean", "share", "p90")


class Case(NamedTuple):
    """`demand` draws a day's factor, whose mean is about 1. The load and the customers are those at 1."""

    demand: object
    load: float
    customers: int
    service: object = lambda rng, n: rng.exponential(1, n)
    recorded: object = lambda waits: waits


def lognormal(sigma):
    return lambda rng, n=None: rng.lognormal(-(sigma**2) / 2, sigma, n)


TUNING = {
    "steady demand": Case(lambda rng: 1.0, 0.7, 100),
    "lognormal demand, σ 0.3": Case(lognormal(0.3), 0.7, 100),
    "lognormal demand, σ 0.5": Case(lognormal(0.5), 0.6, 60),
    "one day in five is double": Case(lambda rng: 1.7 if rng.random() < 0.2 else 0.85, 0.6, 150),
}
HELD_OUT = {
    "steady demand, load 0.9, 400 a day": Case(lambda rng: 1.0, 0.9, 400),
    "demand uniform from 0.4 to 1.6": Case(lambda rng: rng.uniform(0.4, 1.6), 0.7, 200),
    "gamma demand, cv 0.5": Case(lambda rng: rng.gamma(4, 0.25), 0.65, 80),
    "lognormal demand, σ 0.4, and service, σ 1": Case(lognormal(0.4), 0.6, 100, lognormal(1)),
    "3 customers a day, exponential demand": Case(lambda rng: rng.exponential(), 0.5, 3),
    "waits in whole numbers, 300 a day": Case(lambda rng: rng.uniform(0.7, 1.3), 0.5, 300, recorded=np.round),
    "one day in ten is triple": Case(lambda rng: 2.5 if rng.random() < 0.1 else 0.83, 0.55, 100),
}


def waits(gaps, services):
    """Lindley's recursion, from an empty queue."""
    walk = np.concatenate([[0], np.cumsum(services[:-1] - gaps[1:])])[: len(gaps)]
    return walk - np.minimum.accumulate(walk)


def days_of(case):
    """The waits of each day, at the usual speed and at a faster one."""
    rng, usual, faster = np.random.default_rng(0), [], []
    for _ in range(DAYS):
        demand = case.demand(rng)
        count = rng.poisson(case.customers * demand)
        gaps, services = rng.exponential(1 / (case.load * demand), count), case.service(rng, count)
        usual.append(case.recorded(waits(gaps, services)))
        faster.append(case.recorded(waits(gaps, FASTER * services)))
    return usual, faster


class Bank:
    """What the replications of one design would hand back."""

    def __init__(self, days, threshold):
        everyone = np.concatenate(days)
        self.truths = np.array([everyone.mean(), (everyone > threshold).mean(), np.quantile(everyone, Q)])
        self.counts = np.array([len(day) for day in days], float)
        self.means = np.array([day.mean() if len(day) else np.nan for day in days])
        self.shares = np.array([(day > threshold).mean() if len(day) else np.nan for day in days])
        self.quantiles = np.array([np.quantile(day, Q) if len(day) else np.nan for day in days])
        self.knots = np.full((len(days), KNOTS), np.nan)
        for row, day in zip(self.knots, days, strict=True):
            row[: len(day)] = np.sort(day)[knot_ranks(len(day)).astype(int)]

    def pooled(self, days):
        counts = self.counts[days]
        quantile = PooledQuantile(self.quantiles[days], Mixture(self.knots[days], counts), Q)
        return PooledMean(self.means[days], counts), PooledMean(self.shares[days], counts, True), quantile


def trial(usual, faster, seed):
    """By statistic: the estimate, the paired difference and the independent one."""
    days, other_days = np.random.default_rng([1, seed]).integers(DAYS, size=(2, N))
    for a, b, other in zip(usual.pooled(days), faster.pooled(days), faster.pooled(other_days), strict=True):
        yield (
            a.estimate(0.95, "a"),
            per_observation.paired_difference(a, b, 0.95, "a − b"),
            per_observation.independent_difference(a, other, 0.95, "a − b"),
        )


def cell(estimates, truth):
    """Coverage; the share of trials with a caveat; and the median half-width over an exact interval's."""
    exact = np.quantile([abs(e.mean - truth) for e in estimates], 0.95)
    width = f"{np.median([e.half_width for e in estimates]) / exact:.1f}" if exact else "–"
    doubted = np.mean([any(not doubt.is_mild for doubt in e._doubts) for e in estimates])
    return f"{share([truth in e for e in estimates])} ({100 * doubted:.0f}%, {width})"


def rows(cases, seeds):
    for name, case in cases.items():
        days = days_of(case)
        threshold = np.quantile(np.concatenate(days[0]), 0.8)
        usual, faster = (Bank(design, threshold) for design in days)
        found = np.array([list(trial(usual, faster, seed)) for seed in seeds])
        gaps = usual.truths - faster.truths
        for i, statistic in enumerate(STATISTICS):
            truths = usual.truths[i], gaps[i], gaps[i]
            yield name, statistic, *(cell(found[:, i, j], truth) for j, truth in enumerate(truths))


HEAD = ("Case", "Of", "Estimate", "Paired difference", "Independent difference")


def tuning():
    table(HEAD, rows(TUNING, trials(400)))


def held_out():
    table(HEAD, rows(HELD_OUT, trials(1000)))


if __name__ == "__main__":
    run_parts(tuning, held_out)
