"""How often all the differences of a comparison hold together.

Usage: python benchmarks/coverage_scorecard.py [tuning] [seen] [held_out] [one_output]

The designs' outputs share a day's luck. The values are synthetic, and go through `compare`'s own estimator.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, log_ndtr, ndtr

import simverdict as sv
from reporting import run_parts, share, table, trials
from simverdict.execution.samples import Samples
from simverdict.procedures.choosing.compare.analysis import estimator_of
from simverdict.procedures.choosing.compare.question import check


def lognormal(sigma):
    return lambda z, s: np.exp(sigma * z + s)


def exponential(z, s):
    return -log_ndtr(-z) * (1 + s)


# Each is a function of a standard normal z and the design's shift s.
FAMILIES = {
    "normal": lambda z, s: z + s,
    "lognormal, σ 0.5": lognormal(0.5),
    "lognormal, σ 1": lognormal(1),
    "exponential": exponential,
    "0 or 1": lambda z, s: 1.0 * (z + s > 1),
    "often zero": lambda z, s: np.maximum(z + s, 0),
    "one mean, σ 0.5 to 1.1": lambda z, s: np.exp((0.5 + s) * z - (0.5 + s) ** 2 / 2),
    # No constant was chosen on those below.
    "lognormal, σ 1.25": lognormal(1.25),
    "lognormal, σ 1.5": lognormal(1.5),
    "Weibull, shape 0.7": lambda z, s: exponential(z, s) ** (1 / 0.7),
    "gamma, shape 0.5 to 1.1": lambda z, s: gammaincinv(0.5 + s, ndtr(np.minimum(z, 8))),
    "Pareto, index 4": lambda z, s: np.expm1(exponential(z, 0) / 4) * (1 + 2 * s),
    "profit less a lognormal loss": lambda z, s: 5 + 3 * s - np.exp(0.9 * z + s),
    "chi-squared": lambda z, s: (z + s) ** 2,
    "log-logistic, shape 4": lambda z, s: np.exp((log_ndtr(z) - log_ndtr(-z)) / 4 + s),
    "one day in ten is bad": lambda z, s: 10 + z + 8 * (1 + s) * (z + s / 2 > 1.28),
    "wait near capacity": lambda z, s: 1 / (1 - (0.85 + s / 5) * ndtr(z)) - 1,
    "overtime": lambda z, s: np.maximum(np.exp(0.5 * z + s / 2) - 1.3, 0),
    "count": lambda z, s: np.floor(2 * exponential(z, s)),
    "seldom 1": lambda z, s: 1.0 * (z + s > 1.5),
}
MIXTURES = {
    "mixed": list(FAMILIES)[:6],
    "mixed anew": [
        "Weibull, shape 0.7",
        "Pareto, index 4",
        "profit less a lognormal loss",
        *list(FAMILIES)[-3:],
    ],
}
STEP = 0.15


class Case(NamedTuple):
    kind: str
    n: int
    between_designs: float
    has_baseline: bool = True
    between_outputs: float = 0.6
    designs: int = 5
    outputs: int = 6


@sv.model(length=1)
def unrun(sim):
    """Only its designs' labels are needed."""


@cache
def true_mean(family, shift):
    z = np.linspace(-9, 9, 360_001)
    return np.average(FAMILIES[family](z, shift), weights=np.exp(-z * z / 2))


def holds(case, seed):
    rng, n = np.random.default_rng(seed), case.n
    families = {f"y{i}": kind for i, kind in enumerate(MIXTURES.get(case.kind, [case.kind] * case.outputs))}
    shifts = {f"design {i}": STEP * i for i in range(case.designs)}

    def day():
        shared, own = rng.normal(size=n), rng.normal(size=(case.outputs, n))
        return case.between_outputs**0.5 * shared + (1 - case.between_outputs) ** 0.5 * own

    common, samples = day(), {}
    for label, shift in shifts.items():
        luck = case.between_designs**0.5 * common + (1 - case.between_designs) ** 0.5 * day()
        columns = {name: FAMILIES[families[name]](z, shift) for name, z in zip(families, luck, strict=True)}
        samples[label] = Samples(np.arange(n), columns)
    designs, baseline = {label: unrun() for label in shifts}, "design 0" if case.has_baseline else None
    plain = {"method": None, "antithetic": False, "controls": False, "sampling": None, "little": None}
    plain |= {"per": "replication", "minimize": None, "maximize": None}
    question = check(designs, list(families), n, case.between_designs > 0, baseline, **plain)
    estimators = {name: estimator_of(question, samples, name, 0.95, case.outputs) for name in families}
    return all(
        true_mean(family, shifts[a]) - true_mean(family, shifts[b]) in estimators[name].difference(a, b)
        for name, family in families.items()
        for a, b in question.pairs
    )


def score(cases, first_seed, count=500):
    def row(case):
        pairs = case.designs - 1 if case.has_baseline else case.designs * (case.designs - 1) // 2
        hits = [holds(case, first_seed + seed) for seed in trials(count)]
        return case.kind, case.n, case.between_designs, pairs * case.outputs, share(hits)

    table(["Outputs", "n", "Correlation of designs", "Differences", "All hold, %"], map(row, cases))


def tuning():
    cases = [
        Case("normal", 30, 0.8, has_baseline=False),
        Case("mixed", 30, 0.8, has_baseline=False),
        Case("mixed", 30, 0.8),
        Case("mixed", 100, 0.8),
        Case("mixed", 30, 0),
        Case("lognormal, σ 1", 30, 0.8),
        Case("one mean, σ 0.5 to 1.1", 30, 0.8),
    ]
    score(cases, first_seed=0, count=800)


def seen():
    """No constant was chosen on these, but the rule was changed after they were first scored."""
    cases = [
        Case("mixed anew", 25, 0.9, has_baseline=False, between_outputs=0.3),
        Case("Weibull, shape 0.7", 20, 0.9, between_outputs=0.3),
        Case("Weibull, shape 0.7", 40, 0, between_outputs=0.3),
        Case("gamma, shape 0.5 to 1.1", 40, 0.7, between_outputs=0.3),
        Case("Pareto, index 4", 50, 0.9, between_outputs=0.8),
        Case("profit less a lognormal loss", 40, 0.85, between_outputs=0.5),
        Case("overtime", 60, 0.95, between_outputs=0.5),
        Case("lognormal, σ 1.25", 50, 0.7, between_outputs=0.5),
        Case("lognormal, σ 1.5", 30, 0.9, between_outputs=0.5),
    ]
    score(cases, first_seed=10_000)


def held_out():
    cases = [
        Case("mixed anew", 15, 0.75, between_outputs=0.7),
        Case("lognormal, σ 1", 20, 0.9, has_baseline=False, between_outputs=0.4),
        Case("chi-squared", 30, 0.85, between_outputs=0.4),
        Case("log-logistic, shape 4", 35, 0.6, between_outputs=0.2),
        Case("one day in ten is bad", 50, 0.9, between_outputs=0.5),
        Case("wait near capacity", 30, 0.95, between_outputs=0.7),
    ]
    score(cases, first_seed=40_000)


def one_output():
    cases = [
        Case("lognormal, σ 1", 30, 0.8, designs=2, outputs=1),
        Case("lognormal, σ 1", 30, 0.8, has_baseline=False, designs=3, outputs=1),
        Case("lognormal, σ 1", 30, 0.8, outputs=1),
        Case("Weibull, shape 0.7", 20, 0.9, has_baseline=False, outputs=1),
        Case("Pareto, index 4", 50, 0.9, designs=10, outputs=1),
    ]
    score(cases, first_seed=20_000, count=1000)


if __name__ == "__main__":
    run_parts(tuning, seen, held_out, one_output)
