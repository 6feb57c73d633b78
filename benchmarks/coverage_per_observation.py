"""How often intervals per observation hold. Usage: python benchmarks/coverage_per_observation.py [PART ...]

Each case is a bank of days at one server, under designs on common random numbers. A trial draws 30 days
from it. The truth is taken from every wait in the bank, so the error of keeping few values a day counts too.
"""

from typing import NamedTuple

import numpy as np

import simverdict as sv
from reporting import run_parts, share, table, trials
from simverdict.execution.samples import Samples
from simverdict.experiments import per_observation
from simverdict.experiments.per_observation import PooledMean, PooledQuantile
from simverdict.probes.observations import OBSERVATIONS, QUANTILE, knot_name
from simverdict.procedures.choosing.compare.analysis import estimator_of
from simverdict.procedures.choosing.compare.question import check
from simverdict.stats.pooling import KNOTS, Mixture, knot_ranks

DAYS, N, Q = 8000, 30, 0.9
STATISTICS = ("mean", "share", "p90")


class Case(NamedTuple):
    """`demand` draws a day's factor, whose mean is about 1. The load and the customers are those at 1."""

    demand: object
    load: float
    customers: int
    service: object = lambda rng, n: rng.exponential(1, n)
    recorded: object = lambda waits: waits
    factor: float = 0.85  # on the other design's services


def lognormal(sigma):
    return lambda rng, n=None: rng.lognormal(-(sigma**2) / 2, sigma, n)


TUNING = {
    "steady demand": Case(lambda rng: 1.0, 0.7, 100),
    "lognormal demand, σ 0.3": Case(lognormal(0.3), 0.7, 100),
    "lognormal demand, σ 0.5": Case(lognormal(0.5), 0.6, 60),
    "one day in five is double": Case(lambda rng: 1.7 if rng.random() < 0.2 else 0.85, 0.6, 150),
    "steady demand, load 0.9, 400 a day": Case(lambda rng: 1.0, 0.9, 400),
    "demand uniform from 0.4 to 1.6": Case(lambda rng: rng.uniform(0.4, 1.6), 0.7, 200),
    "gamma demand, cv 0.5": Case(lambda rng: rng.gamma(4, 0.25), 0.65, 80),
    "lognormal demand, σ 0.4, and service, σ 1": Case(lognormal(0.4), 0.6, 100, lognormal(1)),
    "3 customers a day, exponential demand": Case(lambda rng: rng.exponential(), 0.5, 3),
    "waits in whole numbers, 300 a day": Case(lambda rng: rng.uniform(0.7, 1.3), 0.5, 300, recorded=np.round),
    "one day in ten is triple": Case(lambda rng: 2.5 if rng.random() < 0.1 else 0.83, 0.55, 100),
    "8 customers a day, services 1% shorter": Case(lambda rng: 1.0, 0.7, 8, factor=0.99),
    "2 customers a day, services halved": Case(lambda rng: 1.0, 0.6, 2, factor=0.5),
}
HELD_OUT = {
    "steady, 200 a day, fixed service": Case(lambda rng: 1.0, 0.8, 200, lambda rng, n: np.ones(n)),
    "triangular demand, 120 a day": Case(lambda rng: rng.triangular(0.3, 0.8, 1.9), 0.7, 120, factor=0.7),
    "lognormal demand, σ 0.45, 40 a day": Case(lognormal(0.45), 0.65, 40, factor=0.9),
    "one day in seven is 2.2 times": Case(lambda rng: 2.2 if rng.random() < 1 / 7 else 0.8, 0.6, 70),
    "4 a day, gamma demand, cv 0.7": Case(lambda rng: rng.gamma(2, 0.5), 0.6, 4, factor=0.75),
    "5 a day, lognormal service, σ 0.8": Case(lambda rng: 1.0, 0.7, 5, lognormal(0.8), factor=0.97),
    "15 a day, waits in whole numbers": Case(lambda rng: rng.uniform(0.5, 1.5), 0.8, 15, recorded=np.round),
}
FRESH = {
    "6 a day, services 2% shorter": Case(lambda rng: rng.uniform(0.6, 1.4), 0.6, 6, factor=0.98),
    "25 a day, σ 0.35, services 0.5% shorter": Case(lognormal(0.35), 0.7, 25, factor=0.995),
    "2 a day, σ 0.6, services 10% longer": Case(lognormal(0.6), 0.7, 2, factor=1.1),
}


def waits(gaps, services):
    """Lindley's recursion, from an empty queue."""
    walk = np.concatenate([[0], np.cumsum(services[:-1] - gaps[1:])])[: len(gaps)]
    return walk - np.minimum.accumulate(walk)


def days_of(case, factors):
    """For each factor on the services, the waits of each day and its stays."""
    rng = np.random.default_rng(0)
    designs = [{"wait": [], "stay": []} for _ in factors]
    for _ in range(DAYS):
        demand = case.demand(rng)
        count = rng.poisson(case.customers * demand)
        gaps, services = rng.exponential(1 / (case.load * demand), count), case.service(rng, count)
        for design, factor in zip(designs, factors, strict=True):
            waited = waits(gaps, factor * services)
            design["wait"].append(case.recorded(waited))
            design["stay"].append(case.recorded(waited + factor * services))
    return designs


def banks_of(designs, tally):
    threshold = np.quantile(np.concatenate(designs[0][tally]), 0.8)
    return [Bank(design[tally], threshold) for design in designs]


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

    def columns(self, tally, days):
        mean, above, quantile = outputs_of(tally)
        return {
            mean: self.means[days],
            above: self.shares[days],
            quantile: self.quantiles[days],
            OBSERVATIONS + mean: self.counts[days],
            OBSERVATIONS + above: self.counts[days],
            QUANTILE + quantile: np.full(len(days), Q),
            **{knot_name(tally, place): knots for place, knots in enumerate(self.knots[days].T)},
        }


def outputs_of(tally):
    return tally, f"{tally}.above_1", f"{tally}.p90"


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
        usual, faster = banks_of(days_of(case, (1, case.factor)), "wait")
        found = np.array([list(trial(usual, faster, seed)) for seed in seeds])
        gaps = usual.truths - faster.truths
        for i, statistic in enumerate(STATISTICS):
            truths = usual.truths[i], gaps[i], gaps[i]
            yield name, statistic, *(cell(found[:, i, j], truth) for j, truth in enumerate(truths))


HEAD = ("Case", "Of", "Estimate", "Paired difference", "Independent difference")


def tuning():
    table(HEAD, rows(TUNING, trials(400)))


def held_out():
    table(HEAD, rows(HELD_OUT, trials(600)))


def fresh():
    table(HEAD, rows(FRESH, trials(600)))


@sv.model(length=1)
def unrun(sim):
    """Only its designs' labels are needed."""


FACTORS, TALLIES = (1, 0.98, 0.9, 0.8, 0.7), ("wait", "stay")


def scorecard_holds(banks, crn, seed):
    """Whether all changes from the first design hold, by the analysis of `compare` itself."""
    rng, labels = np.random.default_rng([2, seed]), [str(factor) for factor in FACTORS]
    days, samples = rng.integers(DAYS, size=(len(labels), N)), {}
    for i, label in enumerate(labels):
        wait, stay = (banks[tally][i].columns(tally, days[0 if crn else i]) for tally in TALLIES)
        samples[label] = Samples(np.arange(N), wait | stay)
    truths = {
        output: [bank.truths[i] for bank in banks[tally]]
        for tally in TALLIES
        for i, output in enumerate(outputs_of(tally))
    }
    plain = {"method": None, "antithetic": False, "controls": False, "sampling": None, "little": None}
    designs, aims = dict.fromkeys(labels, unrun()), {"minimize": None, "maximize": None}
    question = check(designs, list(truths), N, crn, labels[0], **plain, per="observation", **aims)
    for output, (baseline, *others) in truths.items():
        estimator = estimator_of(question, samples, output, 0.95, len(truths))
        for label, truth in zip(labels[1:], others, strict=True):
            if truth - baseline not in estimator.difference(label, labels[0]):
                return False
    return True


def scorecard():
    def row(name, crn):
        designs = days_of(HELD_OUT[name], FACTORS)
        banks = {tally: banks_of(designs, tally) for tally in TALLIES}
        hits = [scorecard_holds(banks, crn, seed) for seed in trials(300)]
        return name, "common" if crn else "independent", share(hits)

    cells = [
        ("triangular demand, 120 a day", True),
        ("lognormal demand, σ 0.45, 40 a day", True),
        ("4 a day, gamma demand, cv 0.7", True),
        ("lognormal demand, σ 0.45, 40 a day", False),
    ]
    table(("Case", "Random numbers", "All hold, %"), (row(*cell) for cell in cells))


if __name__ == "__main__":
    run_parts(tuning, held_out, fresh, scorecard)
